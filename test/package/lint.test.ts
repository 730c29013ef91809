import { ESLint } from 'eslint';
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
  ['src/internal/brand.ts', '../contracts/index.js'],
  ['src/contracts/index.ts', '../manifest/index.js'],
  ['src/cascade/index.ts', '../directory/index.js'],
  ['src/manifest/index.ts', '../contracts/support/clock.js'],
  ['src/testing/index.ts', '../conformance/index.js'],
  ['src/contracts/index.ts', 'node:crypto'],
  ['src/contracts/index.ts', 'iam-contracts/testing'],
])('%s may not import %s', async (file, path) => {
  expect(await brokenRules(file, `import '${path}';`)).toEqual(['no-restricted-imports']);
});
