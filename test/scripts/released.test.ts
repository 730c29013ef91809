import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { releasedCopy } from '../support/repository.js';

// A small release: one function, one example of it, and one stored value.
const FENCE = '```';
const HEAD = '| What breaks | What to write instead |\n| --- | --- |';
const { folder, edit, script } = releasedCopy([], {
  'package.json': JSON.stringify({
    name: 'iam-contracts',
    version: '1.0.0',
    type: 'module',
    exports: { '.': { types: './dist/index.d.ts', default: './dist/index.js' } },
  }),
  'src/contracts/index.ts': 'export interface Meta { readonly idle: number; readonly tenant: string }',
  'dist/index.d.ts': 'export declare function idleOf(json: object): number;',
  'dist/index.js': 'export const idleOf = (json) => json.idle ?? 1800;',
  'docs/meta.md': `${FENCE}ts\nimport { idleOf } from 'iam-contracts';\nconsole.log(idleOf({})); // 1800\n${FENCE}\n`,
  'test/fixtures/stored/1.0.0.json': '{ "idle": 60 }',
  'test/stored.test.js': `import { expect, test } from 'vitest';
    import { idleOf } from '../dist/index.js';
    import stored from './fixtures/stored/1.0.0.json';
    test('it opens', () => expect(idleOf(stored)).toBe(stored.idle));`,
  'CHANGELOG.md': `# Changelog\n\n## 1.0.0\n\n${HEAD}\n| \`Meta.idle\` | An older step. <!-- docs/meta.md#1 --> |\n`,
});
mkdirSync(join(folder, 'packages/node_modules'), { recursive: true });
symlinkSync(folder, join(folder, 'packages/node_modules/iam-contracts'));

function failures() {
  const { status, stdout, stderr } = script('scripts/released/cli.ts');
  const found = [...stdout.matchAll(/^FAIL (.*)/gm)].map(([, line]) => line);
  expect([status, stderr]).toEqual([found.length > 0 ? 1 : 0, '']);
  return found;
}

const addStep = (row: string) => edit('CHANGELOG.md', '## 1.0.0', `## Next\n\n${HEAD}\n${row}\n\n$&`);
const setVersion = (version: string) => edit('package.json', '1.0.0', version);

test('an addition passes in a minor version', () => {
  edit('src/contracts/index.ts', /$/, ' export const version = 1;');
  setVersion('1.1.0');
  expect(failures()).toEqual([]);
});

describe('an example of the released manual', () => {
  const BROKEN = 'the example docs/meta.md#1 no longer works, and has no upgrade step';

  test.each([
    ['does not compile', 'dist/index.d.ts', 'json: object', 'json: string'],
    ['throws', 'dist/index.js', '1800', 'json.missing.idle'],
    ['prints something else', 'dist/index.js', '1800', '900'],
  ])('fails if it %s, even though today’s manual has dropped it', (_, path, from, to) => {
    edit(path, from, to);
    edit('docs/meta.md', /[^]*/, '');
    expect(failures()).toEqual([BROKEN]);
  });

  test('may break in a new major, if a step lists it', () => {
    edit('dist/index.js', '1800', '900');
    addStep('| The default timeout | Pass 1800. <!-- docs/meta.md#1 --> |');
    expect(failures()).toEqual(['the version in package.json must be a new major']);
    setVersion('2.0.0');
    expect(failures()).toEqual([]);
  });

  test('may not be listed while it works', () => {
    addStep('| Nothing | Nothing. <!-- docs/meta.md#1 --> |');
    setVersion('2.0.0');
    expect(failures()).toEqual(['an upgrade step lists the example docs/meta.md#1, which is not broken']);
  });
});

describe('a break of the API', () => {
  const removeIdle = () => edit('src/contracts/index.ts', 'readonly idle: number;', '');

  test('fails without a step that names it, and without a new major', () => {
    removeIdle();
    addStep('| `Meta.tenant`, when idle | Read `Meta.idle`. |');
    setVersion('1.1.0');
    expect(failures()).toEqual([
      'the break member-removed at Meta.idle has no upgrade step that names Meta and idle',
      'the version in package.json must be a new major',
    ]);
  });

  test('passes with both', () => {
    removeIdle();
    addStep('| The `idle` of a `Meta` | Nothing. |');
    setVersion('2.0.0');
    expect(failures()).toEqual([]);
  });
});

describe('a stored fixture', () => {
  test('fails if it was edited', () => {
    edit('test/fixtures/stored/1.0.0.json', '60', '61');
    expect(failures()).toEqual(['the fixture test/fixtures/stored/1.0.0.json was edited or removed']);
  });

  test('fails if it no longer opens, whatever the changelog says', () => {
    edit('dist/index.js', 'json.idle', 'json.idle_timeout');
    addStep('| The key `idle` | Rename it. |');
    setVersion('2.0.0');
    expect(failures()).toEqual(['the tests of stored data in test fail']);
  });
});
