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
