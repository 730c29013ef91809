import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/entries.js';
import { installPacked, run, type Consumer } from '../../scripts/install-packed.js';
import { DOUBLES_CHECKS } from '../conformance/doubles.js';

let consumer: Consumer;
const bin = (name: string) => resolve('node_modules/.bin', name);
const write = (name: string, text: string) => writeFileSync(join(consumer.folder, name), text);

beforeAll(() => {
  consumer = installPacked();
});
afterAll(() => rmSync(consumer.folder, { recursive: true }));

test('it installs alone', () => {
  expect(readdirSync(join(consumer.folder, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual([
    'iam-contracts',
  ]);
  expect(
    Object.keys(JSON.parse(readFileSync('package.json', 'utf8'))).filter((key) => /dependencies/i.test(key)),
  ).toEqual(['devDependencies']);
});

test('the import copy and the require copy take each other’s values and errors', () => {
  write(
    'both.mjs',
    `
    import { createRequire } from 'node:module';
    import * as esm from 'iam-contracts';
    const cjs = createRequire(import.meta.url)('iam-contracts');
    const subject = new cjs.SubjectRef('user', 42);
    const query = new esm.DecisionQuery({ subject, permission: 'p', resource: new cjs.ResourceRef('order', 1) });
    console.log(JSON.stringify({
      twoCopies: esm.SubjectRef !== cjs.SubjectRef,
      equal: new esm.SubjectRef('user', 42).equals(subject) && cjs.DecisionQuery.fromJSON(query.toJSON()).equals(query),
      instance: subject instanceof esm.SubjectRef && query instanceof cjs.DecisionQuery,
      apart: !(subject instanceof esm.ResourceRef),
      error: new cjs.ContractError('unsupported', 'x') instanceof esm.ContractError,
      named: esm.SubjectRef.name === 'SubjectRef' && cjs.Decision.name === 'Decision',
    }));`,
  );
  expect(JSON.parse(run('node', ['both.mjs'], consumer.folder))).toEqual({
    twoCopies: true,
    equal: true,
    instance: true,
    apart: true,
    error: true,
    named: true,
  });
});

test.each([
  ['nodenext', 'nodenext', ['main.mts', 'other.cts']],
  ['bundler', 'esnext', ['main.mts']],
])(
  'a strict consumer compiles under %s, with neither Node nor DOM types',
  (moduleResolution, module, files) => {
    const imports = ENTRIES.map(
      ({ specifier }, index) => `export * as entry${index} from '${specifier}';`,
    ).join('\n');
    write(
      'main.mts',
      `${imports}
    import { DecisionQuery, type SubjectRef } from 'iam-contracts';
    export const ask = (subject: SubjectRef) => new DecisionQuery({ subject, permission: 'p', context: { a: [1] } });`,
    );
    write(
      'other.cts',
      `${imports}
    import { SubjectRef, type DecisionQuery } from 'iam-contracts';
    export const mixed = async (): Promise<DecisionQuery> => (await import('./main.mjs')).ask(new SubjectRef('user', 1));`,
    );
    const compilerOptions = {
      strict: true,
      exactOptionalPropertyTypes: true,
      skipLibCheck: false,
      lib: ['es2022'],
      target: 'es2022',
      types: [],
      noEmit: true,
      declaration: true,
      module,
      moduleResolution,
    };
    write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
    expect(run(bin('tsc'), [], consumer.folder)).toBe('');
  },
);

test('publint and attw find nothing', () => {
  expect(run(bin('publint'), ['--strict', consumer.tarball])).toContain('All good');
  expect(run(bin('attw'), [consumer.tarball])).toContain('No problems found');
});

test.each([
  ['import', 'main.js', (specifier: string) => `export * from '${specifier}';`],
  ['require', 'main.cjs', (specifier: string) => `module.exports = require('${specifier}');`],
])('through %s, the root entry loads no code of a subpath', (_, sourcefile, load) => {
  /** The names that are declared in the files which an entry loads. */
  function declaredBy(specifier: string) {
    const stdin = { contents: load(specifier), sourcefile, resolveDir: consumer.folder };
    const { metafile } = buildSync({ stdin, bundle: true, write: false, metafile: true, format: 'esm' });
    const files = Object.keys(metafile.inputs).filter((file) => file.includes('/dist/'));
    const code = files.map((file) => readFileSync(file, 'utf8')).join('\n');
    return [...code.matchAll(/^(?:async )?(?:function\*?|var|class) (\w+)/gm)].map(([, name]) => name);
  }
  const ofRoot = declaredBy('iam-contracts');
  for (const { specifier } of ENTRIES.slice(1)) {
    const names = Object.keys(createRequire(join(consumer.folder, sourcefile))(specifier));
    expect(declaredBy(specifier)).toEqual(expect.arrayContaining(names));
    expect(names.filter((name) => ofRoot.includes(name))).toEqual([]);
  }
});

test('the checks run under node:test, and with no runner', () => {
  write(
    'doubles.mjs',
    transformSync(readFileSync('test/conformance/doubles.ts', 'utf8'), { loader: 'ts' }).code,
  );
  const imports = `import { DOUBLES_CHECKS as checks } from './doubles.mjs';`;
  write(
    'runner.mjs',
    `${imports} import { test } from 'node:test';
    for (const check of checks) test(check.name, { skip: check.skip !== null }, check.run);`,
  );
  write(
    'plain.mjs',
    `${imports} import { runChecks } from 'iam-contracts/conformance';
    console.log((await runChecks(checks)).passed);`,
  );
  expect(run('node', ['--test-reporter=tap', 'runner.mjs'], consumer.folder)).toContain(
    `# pass ${DOUBLES_CHECKS.length}\n`,
  );
  expect(Number(run('node', ['plain.mjs'], consumer.folder))).toBe(DOUBLES_CHECKS.length);
});
