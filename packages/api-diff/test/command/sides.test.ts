import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create, type CreateOptions } from 'tar';
import { expect, test } from 'vitest';
import { command, folderWith, lib, report, type Tree } from '../support/command.js';

const [AB, A] = ['export declare const a: 1, b: 2;', 'export declare const a: 1;'];

function pack(folder: string, name: string, paths = [name], options: CreateOptions = {}) {
  create({ ...options, cwd: folder, file: join(folder, `${name}.tgz`), gzip: true, sync: true }, paths);
}

test('it runs nothing from a tarball, and leaves no file behind', () => {
  const trap = `require('node:fs').writeFileSync(process.env.TRAP, '');`;
  const scripts = Object.fromEntries(
    ['preinstall', 'install', 'postinstall', 'prepare', 'prepack'].map((name) => [name, 'node index.js']),
  );
  const side = (name: string, text: string) =>
    lib(name, { scripts }, { 'index.d.ts': text, 'index.js': trap });
  const folder = folderWith({ ...side('old', AB), ...side('new', A) });
  for (const name of ['old', 'new']) pack(folder, name);
  mkdirSync(join(folder, 'tmp'));
  const files = readdirSync(folder, { recursive: true });

  const { status, stdout } = command(folder, ['old.tgz', 'new.tgz'], {
    TRAP: join(folder, 'ran'),
    TMPDIR: join(folder, 'tmp'),
  });
  expect([status, stdout]).toEqual([1, expect.stringContaining('`b`: breaks callers')]);
  expect(readdirSync(folder, { recursive: true })).toEqual(files);
});

test("a tarball's dependencies come from the current folder, or from beside the tarball", () => {
  const folder = folderWith({
    ...lib('app/old', {}, { 'index.d.ts': `export * from 'dep';` }),
    ...lib('app/new', {}, { 'index.d.ts': `export { a } from 'dep';` }),
    ...lib('app/node_modules/dep', { name: 'dep' }, { 'index.d.ts': AB }),
  });
  pack(join(folder, 'app'), 'old');
  expect(report(join(folder, 'app'), 'old.tgz').summary).toEqual(['export-removed lib b']);
  expect(report(folder, 'app/old.tgz', 'app/new').summary).toEqual(['export-removed lib b']);
});

test('a path in a tarball cannot leave the temporary folder', () => {
  const folder = folderWith({ ...lib('old', {}, { 'index.d.ts': A, escape: '' }), 'tmp/kept': '' });
  pack(folder, 'old', ['old'], {
    preservePaths: true,
    onWriteEntry: (entry) => (entry.path = entry.path.replace('escape', '../../escape')),
  });
  expect(command(folder, ['old.tgz', 'old'], { TMPDIR: join(folder, 'tmp') })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("path contains '..'"),
  });
  expect(readdirSync(join(folder, 'tmp'))).toEqual(['kept']);
});

test('a link in a tarball is left out, as npm leaves it out', () => {
  const folder = folderWith({ ...lib('old', {}, {}), 'outside.d.ts': A });
  symlinkSync(join(folder, 'outside.d.ts'), join(folder, 'old/index.d.ts'));
  pack(folder, 'old');
  expect(command(folder, ['old.tgz', 'old'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('old.tgz has no types'),
  });
});

test('a tarball that is cut short gets exit code 2', () => {
  const folder = folderWith(lib('old', {}, { 'index.d.ts': A }));
  pack(folder, 'old');
  writeFileSync(join(folder, 'cut.tgz'), readFileSync(join(folder, 'old.tgz')).subarray(0, -30));
  expect(command(folder, ['cut.tgz', 'old'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cut.tgz is neither'),
  });
});

test('files that were saved on Windows are the same', () => {
  const text = '/**\n * - PORT-1: Be\n *   quick.\n */\nexport interface Port {\n  get(): 1;\n}';
  const folder = folderWith({
    ...lib('old', {}, { 'index.d.ts': text }),
    'new/package.json': '\uFEFF{ "name": "lib" }\r\n',
    'new/index.d.ts': `\uFEFF${text.replaceAll('\n', '\r\n')}`,
  });
  expect(report(folder).summary).toEqual([]);
});

test.each<[string, Tree, string]>([
  ['is missing', {}, 'there is no file or folder new'],
  ['is some other file', { new: 'export const a = 1;' }, 'new is neither a declaration file nor a tarball'],
  ['has no package.json', { 'new/index.d.ts': A }, "Pass the package's own folder"],
  ['has a broken package.json', { 'new/package.json': '{' }, 'the package.json of new is not JSON'],
  ['has no name', { 'new/package.json': 'null' }, 'the package.json of new has no "name"'],
  ['has only JavaScript', lib('new', {}, { 'index.js': '' }), 'new has no types. Build it first'],
  [
    'is not built',
    lib('new', { types: 'dist/index.d.ts' }, { 'src/index.ts': A }),
    'new has no types. Build it first',
  ],
])('a side that %s gets exit code 2, whichever side it is', (_, tree, message) => {
  const folder = folderWith({ ...lib('old', {}, { 'index.d.ts': A }), ...tree });
  for (const args of [
    ['old', 'new'],
    ['new', 'old'],
  ])
    expect(command(folder, args)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
});
