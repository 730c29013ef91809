/** Holds the packed adapters to the manual's table of client libraries, and to its recipe for Jest. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { entriesOf } from './entries.js';
import { ADAPTERS, bin, run, type Install } from './install-packed.js';

/** The rows of the table. A row with no subpath has a second library for the one above it. */
export const LIBRARIES = [
  ...readFileSync('docs/engines.md', 'utf8').matchAll(
    /^\| (?:\[`\/(\S+)`\S+)? *\|[^|]+\| `(\S+)` +\| ([\d.]+) /gm,
  ),
].map(([, subpath, name = '', oldest = '']) => ({ subpath, name, oldest }));

const OLDEST_SERVERS = ['redis-server=6.2', 'postgresql=13'];
/** The tests that use a client library. */
const TESTS = [
  'redis',
  'postgres',
  'timeouts',
  'damaged',
  'factor-stores',
  'second-factors.test',
  'jose',
  'issuers',
  'token-verifier',
  'ldap-schemas',
  'passkey',
  'attestation',
  'totp',
];

export function checkClientLibraries(install: Install, scratch: string): void {
  checkSubpaths(install);
  checkOldest(install, scratch);
  checkTooOld(install);
  checkJest(install);
}

function checkSubpaths(install: Install): void {
  const cases = entriesOf(ADAPTERS).map(({ folder, specifier }) => ({
    specifier,
    library: LIBRARIES.find(({ subpath }) => subpath === folder),
  }));
  const onIoRedis = {
    specifier: 'iam-contracts-adapters/redis',
    library: LIBRARIES.find(({ name }) => name === 'ioredis'),
  };
  for (const [index, { specifier, library }] of [...cases, onIoRedis].entries()) {
    const { folder } = install(`subpath-${index}`, library ? { [library.name]: library.oldest } : {});
    const namesBy = (load: string): string =>
      run(
        'node',
        ['-e', `${load}.then((all) => console.log(Object.keys(all).sort().join()))`],
        folder,
      ).trim();
    const names = namesBy(`import('${specifier}')`);
    assert.notEqual(names, '');
    assert.equal(namesBy(`Promise.resolve(require('${specifier}'))`), names);

    const files = ['main.mts', 'main.cts'];
    for (const file of files) writeFileSync(join(folder, file), `export { ${names} } from '${specifier}';`);
    const types = { types: ['node'], typeRoots: [resolve('node_modules/@types')], lib: ['es2022'] };
    // The declarations of SpiceDB's client do not pass this check themselves.
    const skipLibCheck = library?.subpath === 'spicedb';
    const compilerOptions = { ...types, strict: true, module: 'node16', noEmit: true, skipLibCheck };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    run(bin('tsc'), [], folder);
    console.log(
      `${specifier} loads and compiles as ESM and as CommonJS, with ${library?.name ?? 'no other package'}.`,
    );
  }
}

function checkOldest(install: Install, scratch: string): void {
  const { folder } = install(
    'oldest',
    Object.fromEntries(LIBRARIES.map(({ name, oldest }) => [name, oldest])),
  );
  const servers = OLDEST_SERVERS.map((server, index) => {
    const prefix = join(scratch, `server-${index}`);
    run('micromamba', [
      'create',
      '--yes',
      '--quiet',
      '--prefix',
      prefix,
      '--override-channels',
      '-c',
      'conda-forge',
      server,
    ]);
    return join(prefix, 'bin');
  });
  // PostgreSQL runs as a user of its own.
  run('chmod', ['a+x', scratch]);
  const { status } = spawnSync(bin('vitest'), ['run', ...TESTS], {
    cwd: ADAPTERS,
    stdio: 'inherit',
    env: { ...process.env, ADAPTERS_PROJECT: folder, SERVER_PATH: servers.join(delimiter) },
  });
  assert.equal(status, 0, 'the adapters fail on the oldest client libraries or servers');
}

function checkTooOld(install: Install): void {
  const versions = {
    jose: '4',
    ldapts: '7',
    otplib: '12',
    pg: '8.10',
    redis: '4',
    '@simplewebauthn/server': '12',
    '@authzed/authzed-node': '1.2',
  };
  const { folder } = install('too-old', versions);
  for (const { subpath, name, oldest } of LIBRARIES.filter(({ subpath }) => subpath !== undefined))
    for (const load of ['import', 'require'])
      assert.throws(
        () => run('node', ['-e', `${load}('iam-contracts-adapters/${subpath ?? ''}')`], folder),
        new RegExp(`needs ${name} ${oldest} or later`),
      );
  console.log(
    'The adapters install beside older libraries, and each subpath then names the version that it needs.',
  );
}

function checkJest(install: Install): void {
  const libraries = Object.fromEntries(
    LIBRARIES.map(({ name }) => [name, name === 'ldapts' ? '8' : 'latest']),
  );
  const { folder } = install('jest', { ...libraries, jest: '30', '@babel/preset-env': '7' });
  const loads = entriesOf(ADAPTERS).map(
    ({ specifier }) => `test('${specifier}', () => expect(require('${specifier}')).not.toEqual({}));`,
  );
  writeFileSync(join(folder, 'load.test.cjs'), loads.join('\n'));
  const [recipe = ''] =
    /^\/\/ jest\.config\.cjs\n[^`]*/m.exec(readFileSync('docs/installing.md', 'utf8')) ?? [];
  writeFileSync(join(folder, 'jest.config.cjs'), recipe);
  run(join(folder, 'node_modules/.bin/jest'), [], folder);
  console.log('Jest loads every subpath with the manual’s recipe.');
}
