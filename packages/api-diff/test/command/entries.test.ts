import { expect, test } from 'vitest';
import { folderWith, lib, report, type Tree } from '../support/command.js';

const [AB, A] = ['export declare const a: 1, b: 2;', 'export declare const a: 1;'];
const compare = (old: [object, Tree], next: [object, Tree]) =>
  report(folderWith({ ...lib('old', ...old), ...lib('new', ...next) }));

test.each([
  ['types', { types: 'lib/api.d.ts' }, 'lib/api.d.ts', 'lib'],
  ['typings, without an extension', { typings: 'lib/api' }, 'lib/api.d.ts', 'lib'],
  ['main', { main: 'main.js' }, 'main.d.ts', 'lib'],
  ['no field', {}, 'index.d.ts', 'lib'],
  ['typesVersions', { types: 'x.d.ts', typesVersions: { '>=5': { '*': ['v5/*'] } } }, 'v5/x.d.ts', 'lib'],
  ['exports as a string', { exports: './main.js' }, 'main.d.ts', 'lib'],
  ['conditions alone', { exports: { types: './t.d.mts', default: './main.js' } }, 't.d.mts', 'lib'],
  ['a subpath', { exports: { './x': [{ types: './t.d.ts' }, './main.js'] } }, 't.d.ts', 'lib/x'],
  [
    'a pattern',
    { exports: { './x/*': { types: './t/*.d.ts' }, './x/main': null } },
    't/in/it.d.ts',
    'lib/x/in/it',
  ],
])('it finds an entry from %s', (_, fields, file, entry) => {
  const { summary } = compare(
    [fields, { [file]: AB, 'main.js': '' }],
    [fields, { [file]: A, 'main.js': '' }],
  );
  expect(summary).toEqual([`export-removed ${entry} b`]);
});

test('an entry comes and goes, with types or without', () => {
  const files = { 'a.d.ts': A, 'b.d.ts': A, 'style.css': '' };
  const folder = folderWith({
    ...lib('old', { exports: { './a': './a.js' } }, files),
    ...lib('new', { exports: { './a': './a.js', './b': './b.js', './style': './style.css' } }, files),
  });
  expect(report(folder)).toMatchObject({
    bump: 'minor',
    summary: ['entry-added lib/b', 'entry-added lib/style'],
  });
  expect(report(folder, 'new', 'old')).toMatchObject({
    breaksCallers: true,
    breaksImplementors: false,
    summary: ['entry-removed lib/b', 'entry-removed lib/style'],
  });
});

const DUAL = { exports: { browser: './web.mjs', import: './a.mjs', require: './a.cjs' } };
const dual = (esm: string, cjs: string, web: string): [object, Tree] => [
  DUAL,
  { 'a.d.mts': esm, 'a.d.cts': cjs, 'web.d.mts': web, 'a.mjs': '', 'a.cjs': '', 'web.mjs': '' },
];

test.each([
  ['every condition', dual(A, A, A), 'export-removed lib b'],
  ['require alone', dual(AB, A, AB), 'export-removed lib (require) b'],
  ['browser alone', dual(AB, AB, A), 'export-removed lib (browser) b'],
])('a break under %s is reported once', (_, next, line) => {
  expect(compare(dual(AB, AB, AB), next).summary).toEqual([line]);
});

test.each([
  ['loses its require condition', { exports: { types: './a.d.ts', import: './a.mjs' } }],
  ['becomes an ES module', { type: 'module', main: 'a.js' }],
])('a package that %s breaks CommonJS callers', (_, fields) => {
  const files = { 'a.d.ts': A, 'a.js': '', 'a.mjs': '' };
  expect(compare([{ main: 'a.js' }, files], [fields, files])).toMatchObject({
    breaksCallers: true,
    summary: ['entry-removed lib (require)'],
  });
});

test('an entry that loses its types breaks callers', () => {
  const fields = { exports: { '.': './a.js', './b': './b.js' } };
  const files = { 'a.d.ts': A, 'a.js': '', 'b.js': '' };
  expect(compare([fields, { ...files, 'b.d.ts': A }], [fields, files]).summary).toEqual([
    'export-removed lib/b a',
  ]);
});

test('an entry without types is unclassified if any of its code has changed', () => {
  const side = (inner: string): [object, Tree] => [
    { exports: { '.': './a.js', './b': './b.js' } },
    { 'a.d.ts': A, 'a.js': inner, 'b.js': `module.exports = require('./inner');`, 'inner.js': inner },
  ];
  expect(compare(side('exports.a = 1;'), side('exports.a = 1;')).summary).toEqual([]);
  expect(compare(side('exports.a = 1;'), side('')).summary).toEqual(['unclassified lib/b']);
});

test('an entry that neither side has built is unclassified', () => {
  const side: [object, Tree] = [{ exports: { '.': './a.js', './b': './b.js' } }, { 'a.d.ts': A }];
  expect(compare(side, side).summary).toEqual(['unclassified lib/b']);
});

test('a declaration file stands for the root entry of a package on the other side', () => {
  const folder = folderWith({ 'old.d.ts': AB, ...lib('new', {}, { 'index.d.ts': A }) });
  expect(report(folder, 'old.d.ts').summary).toEqual(['export-removed lib b']);
});

test.each([
  ['./src/index.ts', []],
  ['./browser.js', ['entry-removed lib (custom)']],
])('a new condition that names %s, which is not shipped, changes %j', (custom, expected) => {
  const side = (name: string, more: object) =>
    lib(
      name,
      { type: 'module', exports: { '.': { ...more, default: './index.js' } } },
      { 'index.js': '', 'index.d.ts': 'export declare const a: 1;' },
    );
  expect(report(folderWith({ ...side('old', {}), ...side('new', { custom }) })).summary).toEqual(expected);
});
