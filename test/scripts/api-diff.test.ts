import { expect, test } from 'vitest';
import { releasedCopy } from '../support/repository.js';

const ADAPTER = 'packages/adapters/src/tiny/index.ts';
const { write, edit, script } = releasedCopy(['src/contracts', 'src/internal'], {
  'package.json': '{ "name": "iam-contracts", "exports": { ".": {} } }',
  'packages/adapters/package.json': '{ "name": "iam-contracts-adapters", "exports": { "./tiny": {} } }',
  [ADAPTER]: `import type { SubjectRef } from 'iam-contracts'; export const idOf = (subject: SubjectRef): string => subject.id;`,
  'packages/node_modules/.package-lock.json': '{}',
});
const command = (...args: string[]) => script('scripts/api-diff/cli.ts', ...args);
const addMember = () =>
  edit('src/contracts/governance/feature-scope.ts', 'FeatureScope {', '$& readonly why: () => void;');

write('d/a.d.ts', 'export declare const a: 1;');
write('d/b.d.ts', 'export declare const a: 1, b: 2;');
write('d/broken.d.ts', 'export declare const a: Missing;');

test('it compares every entry with a git ref, and exits 1 on a break', () => {
  addMember();
  expect(command('HEAD')).toMatchObject({
    status: 1,
    stdout: [
      '## API diff: breaks implementors',
      'Version bump needed: **major**.',
      '### `FeatureScope.why`: breaks implementors',
      'A new required member (`member-added`), in `iam-contracts`.',
      '```diff\n+ readonly why: () => void;\n```',
      'It also shows at `FeatureGate.why`.',
      'This compares types and the text of rules, not behaviour.\n',
    ].join('\n\n'),
  });
});

test('it compares two files, and exits 0 without a break', () => {
  const { status, stdout } = command('--old', 'd/a.d.ts', '--new', 'd/b.d.ts', '--json');
  expect([status, JSON.parse(stdout)]).toEqual([
    0,
    {
      breaksCallers: false,
      breaksImplementors: false,
      bump: 'minor',
      changes: [expect.objectContaining({ id: 'export-added' })],
    },
  ]);
});

test('it compares the adapters too', () => {
  edit(ADAPTER, '): string', '): string | null');
  expect(JSON.parse(command('HEAD', '--json').stdout)).toMatchObject({
    breaksCallers: true,
    changes: [{ id: 'result-widened', entry: 'iam-contracts-adapters/tiny', path: 'idOf()' }],
  });
});

test.each([
  [['no-such-ref'], 'git knows no commit "no-such-ref"'],
  [['--old', 'd/a.d.ts', '--new', 'd/broken.d.ts'], "Cannot find name 'Missing'"],
  [['--old', 'd/a.d.ts', '--new', 'd/none.d.ts'], 'there is no file'],
  [['--old', 'd/a.d.ts'], 'usage:'],
])('it exits 2 for %j', (args, message) => {
  expect(command(...args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
