import { readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { ESLint } from 'eslint';
import ts from 'typescript';
import { expect, test } from 'vitest';

const eslint = new ESLint();

/** The rules that `code` breaks when it stands in for the file at `filePath`. */
async function brokenRules(filePath: string, code: string) {
  const [result] = await eslint.lintText(code, { filePath });
  return result!.messages.map(({ ruleId, message }) => ruleId?.replace('@typescript-eslint/', '') ?? message);
}

test.each([
  ['no-misused-promises', `!scope.isEnabled(context)`],
  ['strict-boolean-expressions', `await engine.check(query)`],
])('%s catches if (%s), which compiles', async (rule, condition) => {
  const program = (test: string) => `
    import type { AuthorizationEngine, DecisionQuery, FeatureContext, FeatureScope } from 'iam-contracts';
    export declare const engine: AuthorizationEngine, query: DecisionQuery, scope: FeatureScope, context: FeatureContext;
    if (${test}) console.log('in');`;
  expect(await brokenRules('examples/quickstart.ts', program(condition))).toContain(rule);
  expect(await brokenRules('examples/quickstart.ts', program('(await engine.check(query)).granted'))).toEqual(
    [],
  );
});

test.each([
  ['src/internal/values/own.ts', '../../contracts/index.js'],
  ['src/internal/errors/refuse.ts', '../values/own.js'],
  ['src/internal/values/own.ts', '../documents/document.js'],
  ['src/internal/values/own.ts', '../../internal/documents/document.js'],
  ['src/directory/index.ts', '../internal/test-aids/policy.js'],
  ['src/conformance/kit/check.ts', '../identity/session-probes.js'],
  ['src/conformance/identity/session-probes.ts', '../assurance/step-up-probes.js'],
  ['src/contracts/index.ts', '../manifest/index.js'],
  ['src/contracts/index.ts', '../common/readers.js'],
  ['src/common/readers.ts', '../guard/index.js'],
  ['src/cascade/index.ts', '../directory/index.js'],
  ['src/manifest/index.ts', '../contracts/support/clock.js'],
  ['src/testing/index.ts', '../conformance/index.js'],
  ['src/contracts/index.ts', 'node:crypto'],
  ['src/contracts/index.ts', 'iam-contracts/testing'],
])('%s may not import %s', async (file, path) => {
  expect(await brokenRules(file, `import '${path}';`)).toEqual(['no-restricted-imports']);
});

const importsOf = (file: string) =>
  ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));

test('no file of the source or the scripts imports itself in a circle, not even for a type', () => {
  const files = ['src', 'scripts', 'packages/adapters/src'].flatMap((folder) =>
    ts.sys.readDirectory(folder, ['.ts'], ['**/node_modules']),
  );
  // A file that imports none of the remaining ones is in no circle.
  const left = new Map(files.map((file) => [normalize(file), importsOf(file)]));
  for (let size = Infinity; left.size < size;) {
    size = left.size;
    for (const [file, imports] of left) if (!imports.some((other) => left.has(other))) left.delete(file);
  }
  expect(files.length).toBeGreaterThan(100);
  expect([...left.keys()]).toEqual([]);
});

test('nothing imports another package by a relative path', () => {
  const packageOf = (path: string) => /^(packages|examples)\/[^/]+\//.exec(path)?.[0] ?? 'the root';
  const files = ts.sys
    .readDirectory('.', ['.ts', '.js'], ['**/node_modules', '**/dist', '**/temp', 'site'])
    .map(normalize);
  const crossings = files.flatMap((file) =>
    importsOf(file)
      .filter((other) => packageOf(other) !== packageOf(file))
      .map((other) => `${file} imports ${other}`),
  );
  expect(files).toContain('examples/app/src/wiring.ts');
  // The API diff has no library API, and `npm run api:diff` must run the same code.
  const allowed = /^scripts\/api-diff\/\S+ imports packages\/api-diff\/src\//;
  expect(crossings.filter((crossing) => !allowed.test(crossing))).toEqual([]);
});
