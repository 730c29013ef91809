import { expect, test } from 'vitest';
import { releasedCopy } from '../support/repository.js';

// A release with one tiny adapter, its test, and an example that calls it.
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
    'packages/package.json': manifest('workspace', { workspaces: ['adapters'] }),
    [`${ADAPTER}/package.json`]: manifest('iam-contracts-adapters', {
      files: ['dist'],
      exports: { './tiny': { types: './dist/tiny.d.cts', default: './dist/tiny.cjs' } },
    }),
    [`${ADAPTER}/dist/tiny.cjs`]: `exports.owner = (id) => String(new (require('iam-contracts').SubjectRef)('user', id));`,
    [`${ADAPTER}/dist/tiny.d.cts`]: 'export declare function owner(id: number): string;',
    [`${ADAPTER}/test/tiny.test.ts`]: `import { owner } from 'iam-contracts-adapters/tiny'; import { expect, test } from 'vitest';
    test('an owner is a user', () => expect(owner(7)).toBe('user:7'));`,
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
