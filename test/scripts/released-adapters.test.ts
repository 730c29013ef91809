import { expect, test } from 'vitest';
import { releasedCopy } from '../support/repository.js';

// A release with one tiny adapter and one tiny command, their tests, and an example that calls the adapter.
const DIFF = 'packages/api-diff';
const ADAPTER = 'packages/adapters';
const manifest = (name: string, more: object) =>
  JSON.stringify({ name, version: '1.0.0', type: 'module', ...more });
const { edit, script } = releasedCopy(
  [
    'dist',
    'package.json',
    'CHANGELOG.md',
    'manifest.schema.json',
    'wire.schema.json',
    'tsconfig.json',
    'scripts/tsconfig.json',
    'examples/tsconfig.json',
    'examples/quickstart.ts',
    'test/support',
    'test/fixtures',
    'test/contracts/enums.test.ts',
  ],
  {
    'packages/package.json': manifest('workspace', { workspaces: ['adapters', 'api-diff'] }),
    [`${ADAPTER}/package.json`]: manifest('iam-contracts-adapters', {
      files: ['dist'],
      exports: { './tiny': { types: './dist/tiny.d.cts', default: './dist/tiny.cjs' } },
    }),
    [`${ADAPTER}/dist/tiny.cjs`]: `exports.owner = (id) => String(new (require('iam-contracts').SubjectRef)('user', id));`,
    [`${ADAPTER}/dist/tiny.d.cts`]: 'export declare function owner(id: number): string;',
    [`${ADAPTER}/test/tiny.test.ts`]: `import { owner } from 'iam-contracts-adapters/tiny'; import { expect, test } from 'vitest';
    test('an owner is a user', () => expect(owner(7)).toBe('user:7'));`,
    [`${DIFF}/package.json`]: manifest('iam-contracts-api-diff', {
      files: ['dist'],
      exports: { './package.json': './package.json' },
    }),
    [`${DIFF}/dist/cli.js`]: 'process.exitCode = 2;',
    [`${DIFF}/test/command/tiny.test.ts`]: `import { spawnSync } from 'node:child_process'; import { createRequire } from 'node:module';
    import { expect, test } from 'vitest';
    const bin = createRequire(import.meta.url).resolve('iam-contracts-api-diff/package.json').replace('package.json', 'dist/cli.js');
    test('it exits with 2', () => expect(spawnSync('node', [bin]).status).toBe(2));`,
    'examples/app/package.json': manifest('app', {
      dependencies: { 'iam-contracts-adapters': `file:../../${ADAPTER}` },
    }),
    'examples/app/tsconfig.json': '{ "extends": "../../tsconfig.json", "include": ["main.ts"] }',
    'examples/app/main.ts': `import { owner } from 'iam-contracts-adapters/tiny'; owner(7);`,
  },
);

function failures() {
  const { status, stdout, stderr } = script('scripts/released/cli.ts');
  expect([status, stderr]).toEqual([1, '']);
  return [...stdout.matchAll(/^FAIL (.*)/gm)].map(([, name]) => name);
}

test('a released adapter that changes its result or its types fails, and nothing else does', () => {
  edit(`${ADAPTER}/dist/tiny.cjs`, "'user'", "'group'");
  edit(`${ADAPTER}/dist/tiny.d.cts`, 'id: number', 'id: string');
  expect(failures()).toEqual(['compile examples/app', `${ADAPTER}/test/tiny.test.ts > an owner is a user`]);
});

test('a released subpath that is gone fails', () => {
  edit(`${ADAPTER}/package.json`, '"./tiny"', '"./small"');
  expect(failures()).toEqual(
    expect.arrayContaining(['import iam-contracts-adapters/tiny', 'require iam-contracts-adapters/tiny']),
  );
});

test('a released command that changes its exit code fails', () => {
  edit(`${DIFF}/dist/cli.js`, '2', '3');
  expect(failures()).toEqual([`${DIFF}/test/command/tiny.test.ts > it exits with 2`]);
});
