import { expect, test } from 'vitest';
import { command, folderWith } from '../support/command.js';

const run = (old: string, next: string, ...flags: string[]) =>
  command(folderWith({ 'a.d.ts': old, 'b.d.ts': next }), ['a.d.ts', 'b.d.ts', ...flags]);

test('the Markdown opens with a table of several changes, breaks first, and shows the rules of a new interface', () => {
  const { status, stdout } = run(
    'export declare const b: 1;',
    '/**\n * - PORT-1: Be quick.\n */ export interface A {}',
  );
  expect(status).toBe(1);
  expect(stdout.split('\n\n')[2]!.split('\n')).toEqual([
    '| Where | What | Verdict |',
    '| --- | --- | --- |',
    '| `b` | An export is gone | breaks callers |',
    '| `A` | A new export | no break |',
  ]);
  expect(stdout).toContain('\n+ PORT-1: Be quick.\n');
});

test('the Markdown says what it did not look at when it finds nothing', () => {
  const { status, stdout } = run('export {};', 'export {};');
  expect([status, stdout]).toEqual([0, expect.stringContaining('not behaviour')]);
  expect(stdout).not.toMatch(/no change/i);
});

test('the JSON has the verdict, and each change with its place and both texts', () => {
  const { status, stdout } = run(
    'export interface Port { get(): 1 }',
    'export interface Port { get(): 1; put(): void }',
    '--json',
  );
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    breaksCallers: false,
    breaksImplementors: true,
    bump: 'major',
    changes: [
      {
        id: 'member-added',
        entry: 'b.d.ts',
        path: 'Port.put',
        before: null,
        after: 'put(): void;',
        breaksCallers: false,
        breaksImplementors: true,
        warnings: [],
        alsoAt: [],
      },
    ],
  });
});

test.each([[[]], [['a']], [['a', 'b', 'c']]])('the arguments %j get the usage and exit code 2', (args) => {
  expect(command('.', args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('usage: iam-api-diff'),
  });
});

test('--help prints the usage', () => {
  expect(command('.', ['--help'])).toEqual({
    status: 0,
    stdout: expect.stringContaining('usage: iam-api-diff'),
    stderr: '',
  });
});

test('--allow-breaks changes the exit code of a break, and not that of a failure', () => {
  const statuses = ['export {};', 'export declare const a: Missing;'].map(
    (next) => run('export declare const a: 1;', next, '--allow-breaks').status,
  );
  expect(statuses).toEqual([0, 2]);
});

const many = (line: (index: number) => string) =>
  Array.from({ length: 1500 }, (_, index) => line(index)).join('\n');

test('one edit in many places is one section', () => {
  const side = (type: string) =>
    many((index) => `export declare function f${index}(a${index}: ${type}): ${index};`);
  const { stdout } = run(side('string | null'), side('string'));
  expect(stdout.match(/^### /gm)).toHaveLength(1);
  expect(stdout).toContain('and 1491 more');
});

test('the Markdown fits a comment, keeps the breaks, and says what it left out', () => {
  const added = many((index) => `export declare const a${index}: '${String(index).repeat(200)}';`);
  const { stdout } = run('export declare const z: 1;', added);
  expect(stdout.length).toBeLessThan(65_536);
  expect(stdout).toContain('### `z`: breaks callers');
  expect(stdout).toMatch(/no room for \d+ more changes, of which 0 break/);
});
