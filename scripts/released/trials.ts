// What a user of the release did, done again with today's package.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { JsonTestResults } from 'vitest/reporters';
import { ADAPTERS, API_DIFF } from '../install-packed.js';
import { EXAMPLES, type Checkout } from './checkout.js';

export interface Result {
  /** How the file of accepted differences names it. */
  readonly name: string;
  readonly failure: string | null;
}

function attempt(name: string, folder: string, args: readonly string[]): Result {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
  return { name, failure: status === 0 ? null : stdout + stderr };
}

export function loadEntries({ packages }: Checkout): Result[] {
  // Only a late Node 20 can `require` an ES module.
  const flags = ['--no-experimental-require-module'].filter((flag) =>
    process.allowedNodeEnvironmentFlags.has(flag),
  );
  return packages.flatMap(({ from, specifiers }) =>
    specifiers.flatMap((specifier) => {
      const attributes = specifier.endsWith('.json') ? `, { with: { type: 'json' } }` : '';
      return [
        attempt(`import ${specifier}`, from, ['-e', `import('${specifier}'${attributes})`]),
        attempt(`require ${specifier}`, from, [...flags, '-e', `require('${specifier}')`]),
      ];
    }),
  );
}

export function compileExamples({ folder, packages }: Checkout): Result[] {
  const modules = packages[0]?.specifiers.filter((specifier) => !specifier.endsWith('.json')) ?? [];
  const imports = modules.map((specifier, index) => `export * as entry${index} from '${specifier}';`);
  writeFileSync(join(folder, 'examples/entries.cts'), imports.join('\n'));
  const compilerOptions = { strict: true, module: 'node16', types: [], noEmit: true, skipLibCheck: true };
  writeFileSync(
    join(folder, 'examples/commonjs.json'),
    JSON.stringify({ compilerOptions, files: ['entries.cts'] }),
  );
  return ['examples/commonjs.json', 'examples', ...EXAMPLES]
    .filter((project) => existsSync(join(folder, project)))
    .map((project) =>
      attempt(`compile ${project}`, folder, [resolve('node_modules/typescript/bin/tsc'), '-p', project]),
    );
}

/** Tests of the repository's own tools, which no user runs. */
const NOT_PUBLIC = ['test/scripts/**', 'test/package/{lint,packed,declarations,two-releases}.test.ts'];
/** Tests that pin today's exact shape, which a later release may grow. */
const SHAPES = 'test/shapes/**';

export function runTests({ folder }: Checkout): Result[] {
  copyFileSync(new URL('any-wording.ts', import.meta.url), join(folder, 'any-wording.ts'));
  const ofRoot = runVitest(folder, '.', {
    include: ['test/**/*.test.ts'],
    exclude: [...NOT_PUBLIC, SHAPES],
    setupFiles: ['test/support/seed.ts', join(folder, 'any-wording.ts')],
  });
  const ofAdapters = runVitest(folder, ADAPTERS, {
    include: ['test/*.test.ts'],
    // Samba takes many minutes, and OpenLDAP's tests use the same exports.
    exclude: ['test/samba.test.ts'],
    setupFiles: [join(folder, 'any-wording.ts')],
    // A suite may gain checks, so its counts need not match the released manual.
    env: { RELEASE_GATE: '1' },
    maxWorkers: 2,
  });
  const ofApiDiff = runVitest(folder, API_DIFF, { include: ['test/command/*.test.ts'], maxWorkers: 2 });
  return [...ofRoot, ...ofAdapters, ...ofApiDiff];
}

/** Runs the tests of the package at `path` in the release, if it has that package. */
function runVitest(release: string, path: string, settings: object): Result[] {
  const folder = join(release, path);
  if (!existsSync(folder)) return [];
  const test = { ...settings, testTimeout: 120_000, hookTimeout: 120_000 };
  writeFileSync(join(folder, 'released.config.js'), `export default ${JSON.stringify({ test })};`);
  const vitest = attempt('vitest', folder, [
    resolve('node_modules/vitest/vitest.mjs'),
    ...['run', '--config=released.config.js', '--reporter=json', '--outputFile=results.json'],
  ]);
  if (!existsSync(join(folder, 'results.json')))
    throw new Error(`the tests did not run\n${vitest.failure ?? ''}`);

  const { testResults } = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8')) as JsonTestResults;
  const results = testResults.flatMap(({ name: absolute, message, assertionResults }): Result[] => {
    const file = relative(release, absolute);
    const tests = assertionResults.map(({ ancestorTitles, title, status, failureMessages }) => ({
      name: [file, ...ancestorTitles, title].join(' > '),
      failure: status === 'passed' ? null : failureMessages?.join('\n') || status,
    }));
    // A file that does not load has a message, and no tests.
    return message === '' ? tests : [{ name: file, failure: message }, ...tests];
  });
  // It also fails when it finds no test, and on an error outside any.
  return results.some(({ failure }) => failure !== null) ? results : [...results, vitest];
}
