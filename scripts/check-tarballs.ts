/** Uses the packed tarballs as an application would, in projects outside the checkout. */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { checkApiDiff } from './check-api-diff-tarball.js';
import { entriesOf } from './entries.js';
import { ADAPTERS, emptyProject, run } from './install-packed.js';

interface Manifest {
  readonly version: string;
  readonly scripts?: object;
  readonly dependencies: Readonly<Record<string, string>>;
  readonly peerDependencies: Readonly<Record<string, string>>;
}

/** The client library that each subpath needs. The others need none. */
const PEERS: Readonly<Record<string, string>> = {
  jose: 'jose',
  ldap: 'ldapts',
  passkey: '@simplewebauthn/server',
  postgres: 'pg',
  redis: 'redis',
  spicedb: '@authzed/authzed-node',
  totp: 'otplib',
};

const manifestIn = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;
const bin = (name: string): string => resolve('node_modules/.bin', name);
const { version, peerDependencies } = manifestIn(ADAPTERS);
const scratch = emptyProject();
const tarballOf = (name: string): string => join(scratch, 'tarballs', `${name}-${version}.tgz`);
const OURS = Object.fromEntries(
  ['iam-contracts', 'iam-contracts-adapters'].map((name) => [name, `file:${tarballOf(name)}`]),
);

/** Installs the tarballs into a new project. It returns the project's folder, and npm's warnings. */
function install(name: string, dependencies: object): { folder: string; warnings: string } {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(
    join(folder, 'package.json'),
    JSON.stringify({ private: true, type: 'module', dependencies: { ...dependencies, ...OURS } }),
  );
  const { status, stderr } = spawnSync(
    'npm',
    ['install', '--no-audit', '--prefer-offline', '--loglevel=warn'],
    {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, npm_config_ignore_scripts: 'false', npm_config_update_notifier: 'false' },
    },
  );
  assert.equal(status, 0, stderr);
  return { folder, warnings: stderr };
}

/** Throws if a page links to a file or a heading that the folder lacks. */
function checkLinks(folder: string): void {
  const modules = resolve('packages/node_modules');
  const plugin = `${join(modules, 'remark-validate-links/index.js')}=repository:false`;
  run(join(modules, '.bin/remark'), ['.', '--use', plugin, '--frail', '--quiet', '--no-stdout'], folder);
}

function checkPackages(): void {
  const { folder, warnings } = install('plain', {});
  assert.equal(warnings, '');
  for (const peer of Object.values(PEERS))
    assert.ok(!existsSync(join(folder, 'node_modules', peer)), `npm installed ${peer}`);
  for (const name of Object.keys(OURS)) {
    const installed = join(folder, 'node_modules', name);
    assert.equal(manifestIn(installed).scripts, undefined);
    checkLinks(installed);
    for (const file of ['README.md', 'LICENSE'])
      assert.ok(existsSync(join(installed, file)), `${name} lacks ${file}`);
  }
  assert.equal(peerDependencies['iam-contracts'], `^${version}`);
  run(bin('publint'), ['--strict', tarballOf('iam-contracts-adapters')]);
  run(bin('attw'), [tarballOf('iam-contracts-adapters')]);
  console.log('The tarballs install with no warning, have no dead link, and pass publint and attw.');
}

/** Each subpath gets the oldest version of its peer that the range allows. The adapters' own tests use the lockfile's. */
function checkSubpaths(): void {
  for (const { folder: subpath, specifier } of entriesOf(ADAPTERS)) {
    const peer = PEERS[subpath];
    const { folder } = install(subpath, peer ? { [peer]: peerDependencies[peer]?.replace('^', '') } : {});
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
    const compilerOptions = {
      ...types,
      strict: true,
      module: 'node16',
      noEmit: true,
      skipLibCheck: subpath === 'spicedb',
    };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
    run(bin('tsc'), [], folder);
    console.log(
      `${specifier} loads and compiles as ESM and as CommonJS, with ${peer ?? 'no other package'}.`,
    );
  }
}

function checkShop(): void {
  const { folder } = install('shop', manifestIn('examples/app').dependencies);
  for (const part of ['examples/app/src', 'examples/app/browser'])
    cpSync(part, join(folder, basename(part)), { recursive: true });
  const { status } = spawnSync(bin('vitest'), ['run', 'test/processes.test.ts'], {
    cwd: 'examples/app',
    stdio: 'inherit',
    env: { ...process.env, SHOP_FOLDER: folder },
  });
  assert.equal(status, 0, 'the shop does not work from the tarballs');
  console.log('The shop runs from the tarballs.');
}

try {
  run('npm', ['run', 'pack:all', '--ignore-scripts', '--', join(scratch, 'tarballs')]);
  checkPackages();
  checkApiDiff(tarballOf('iam-contracts-api-diff'), scratch);
  checkSubpaths();
  checkShop();
} finally {
  rmSync(scratch, { recursive: true });
}
