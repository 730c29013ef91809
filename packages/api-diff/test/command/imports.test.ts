import { expect, test } from 'vitest';
import { command, folderWith, lib, report } from '../support/command.js';

test.each(['copies', 'node_modules'])('two copies of one version under %s show one change', (place) => {
  const side = (name: string, more: string) =>
    lib(
      `${place}/${name}`,
      {},
      {
        'index.d.ts': `export * from './row'; export * from './read';`,
        'row.d.ts': `export declare class Row { private secret; a: 1; ${more} }`,
        'read.d.ts': `import { Row } from './row'; export declare function read(row: Row): Row;`,
      },
    );
  const folder = folderWith({ ...side('old', ''), ...side('new', 'b?: 2') });
  for (const file of ['', '/index.d.ts'])
    expect(report(folder, `${place}/old${file}`, `${place}/new${file}`)).toMatchObject({
      bump: 'minor',
      changes: [{ path: 'Row.b', alsoAt: [] }],
    });
});

test('a package that imports itself by name gets itself, and not an installed copy or the side around it', () => {
  const side = (folder: string, text: string) =>
    lib(
      folder,
      {},
      { 'index.d.ts': `export * from 'lib/inner';`, 'inner.d.ts': `export declare const ${text};` },
    );
  const folder = folderWith({
    ...side('old', 'a: 1, b: 2'),
    ...side('old/new', 'a: 1'),
    ...side('node_modules/lib', 'a: 1'),
  });
  expect(report(folder, 'old', 'old/new').summary).toEqual(['export-removed lib b']);
});

test('an alias of an alias is the same on both sides when another file imports it', () => {
  const files = {
    'index.d.ts': `import { Rule } from './rule'; export { Rule }; export declare function f<T>(rules: Rule<T>[]): void;`,
    'rule.d.ts': `type Define<A, B> = A extends string ? [A] : B; export type Rule<T> = Define<T, T[]>; export {};`,
  };
  const grown = { ...files, 'index.d.ts': files['index.d.ts'].replace('[])', '[], strict?: 1)') };
  expect(report(folderWith({ ...lib('old', {}, files), ...lib('new', {}, grown) })).summary).toEqual([
    'optional-parameter-added lib f(strict)',
  ]);
});

const dep = (folder: string, version: string, type: string) =>
  lib(
    `${folder}/node_modules/dep`,
    { name: 'dep', version },
    { 'index.d.ts': `export interface Row { readonly id: ${type} }` },
  );
const user = (folder: string, range: string) =>
  lib(
    folder,
    { dependencies: { dep: range } },
    { 'index.d.ts': `import { Row } from 'dep'; export declare function read(): Row;` },
  );

test('each side is read with its own dependencies', () => {
  const folder = folderWith({
    ...user('old', '^1'),
    ...dep('old', '1.0.0', 'string'),
    ...user('new', '^2'),
    ...dep('new', '2.0.0', 'number'),
  });
  expect(report(folder).summary).toEqual(['type-changed lib read().id']);
});

test('a changed range is unclassified if one installed version cannot stand for both', () => {
  const folder = folderWith({
    ...user('older', '^1'),
    ...user('old', '^2'),
    ...user('new', '^2.1'),
    ...dep('.', '2.1.0', 'number'),
  });
  expect(report(folder).summary).toEqual([]);
  expect(report(folder, 'older').changes).toMatchObject([
    {
      id: 'unclassified',
      path: 'dependency dep',
      before: '^1',
      after: '^2.1',
      warnings: [expect.stringContaining('older was read with version 2.1.0')],
    },
  ]);
});

test('errors that hide no type do not stop the comparison', () => {
  const side = (name: string, more: string) =>
    lib(
      name,
      {},
      {
        'index.d.ts': `export interface Box<out T extends 1> { put: (a: T) => void; ${more} } export type Odd = Box<2>;`,
      },
    );
  expect(report(folderWith({ ...side('old', ''), ...side('new', 'b?: 1') })).summary).toEqual([
    'optional-member-added lib Box.b',
  ]);
});

test("Node's types and a style sheet need nothing installed", () => {
  const side = (name: string, type: string) =>
    lib(
      name,
      {},
      {
        'index.d.ts': `/// <reference types="node" />\nimport './a.css'; import { Readable } from 'node:stream'; export declare function f(): ${type};`,
      },
    );
  expect(
    report(folderWith({ ...side('old', 'Buffer'), ...side('new', 'Buffer | Readable') })).summary,
  ).toEqual(['result-widened lib f()']);
});

test.each([
  [`export { A } from '@scope/gone/deep';`, 'Install @scope/gone in the current folder'],
  [`export * from 'untyped';`, 'Install untyped in the current folder, with the @types package'],
  [`import 'gone'; export {};`, 'Install gone'],
  [`/// <reference types="gone" />\nexport {};`, 'Install gone'],
  [`// @ts-ignore\nexport { A } from 'gone';`, 'Install gone'],
  [`// @ts-nocheck\nexport type A = import('gone').A;`, 'Install gone'],
  [`export * from './gone.js';`, 'check that it ships every declaration file'],
  [`export * from 'lib/gone';`, 'check that it ships every declaration file'],
  ['export declare const a: Missing;', "index.d.ts:1: TS2304: Cannot find name 'Missing'"],
  ['export declare const a: {;', 'the declarations of new do not compile'],
])('%j gets exit code 2, and a message that says what to do', (text, message) => {
  const folder = folderWith({
    ...lib('old', {}, { 'index.d.ts': 'export {};' }),
    ...lib('new', {}, { 'index.d.ts': text }),
    ...lib('node_modules/untyped', { name: 'untyped' }, { 'index.js': '' }),
    ...lib('node_modules/lib', {}, { 'gone.d.ts': 'export {};' }),
  });
  expect(command(folder, ['old', 'new'])).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('an entry point that reaches an error is unclassified, and the package is still compared', () => {
  const side = (name: string, type: string) =>
    lib(
      name,
      { exports: { '.': { types: './index.d.ts' }, './deno': { types: './deno.d.ts' } } },
      {
        'index.d.ts': `export declare const a: ${type};`,
        'deno.d.ts': `export * from './socket.js'; export declare const b: ${type};`,
        'socket.d.ts': 'export declare function upgrade(options: Deno.Options): void;',
      },
    );
  const { summary, changes } = report(folderWith({ ...side('old', '1'), ...side('new', '2') }));
  expect(summary).toEqual(['unclassified lib/deno', 'type-changed lib a', 'type-changed lib/deno b']);
  expect(changes[0]!.warnings[0]).toContain("socket.d.ts:1: TS2503: Cannot find namespace 'Deno'");
});
