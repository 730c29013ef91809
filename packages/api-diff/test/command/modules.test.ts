import { expect, test } from 'vitest';
import { folderWith, lib, report } from '../support/command.js';
import { compile } from '../support/compile.js';

const assigned = (declarations: string) => `${declarations} export = f;`;
const global = (members: string) => `export {}; declare global { ${members} }`;
const stream = (members: string) =>
  `import 'stream'; declare module 'stream' { interface ReadableOptions { ${members} } }`;
const ambient = (result: string) =>
  `declare module 'm' { import { URL } from 'url'; function f(): ${result}; export = f; }`;
const REQUIRE = `import f = require('./api.js');`;
const LOAD = `import './api.js';`;

// Each row has a program that compiles against the old side and not the new, unless the change is safe.
// prettier-ignore
test.each<[string, string, string, string[], string?]>([
  ['the function of an export = needs more', assigned('declare function f(): void;'), assigned('declare function f(a: 1): void;'), ['parameter-added new.d.ts default(a)'], `${REQUIRE} f();`],
  ['the class of an export = loses a member', assigned('declare class f { a: 1; static b: 2 }'), assigned('declare class f {}'), ['member-removed new.d.ts default.b', 'member-removed new.d.ts default.a'], `${REQUIRE} new f().a;`],
  ['the object of an export = loses a member', assigned('declare const f: { a: 1 };'), assigned('declare const f: {};'), ['member-removed new.d.ts default.a'], `${REQUIRE} f.a;`],
  ['the namespace of an export = changes', assigned('declare function f(o: f.O): void; declare namespace f { interface O { a?: 1 } const b: 1 }'), assigned('declare function f(o: f.O): void; declare namespace f { interface O { a: 1 } }'), ['member-made-required new.d.ts O.a', 'export-removed new.d.ts b'], `${REQUIRE} f({});`],
  ['an export = becomes a default export', assigned('declare function f(): void;'), 'export default function f(): void;', ['unclassified new.d.ts default'], `${REQUIRE} f();`],
  ['a global goes', global('function a(): void; function b(): void;'), global('function a(): void;'), ['export-removed global b'], `${LOAD} b();`],
  ['a global interface loses a member', global('interface Array<T> { a(): T; b(): T }'), global('interface Array<T> { a(): T }'), ['member-removed global Array.b'], `${LOAD} [1].b();`],
  ['the last global block goes', global('var a: 1;'), 'export {};', ['export-removed global a'], `${LOAD} a;`],
  ['both sides declare a global differently', global('const a: string;'), global('const a: number;'), ['type-changed global a'], `${LOAD} a.length;`],
  ['both sides declare a global alike', global('class A { a: A } type B = A[];'), global('type B = A[]; class A { a: A }'), []],
  ['a global comes', 'export {};', global('var a: 1;'), ['export-added global a']],
  ['a script changes a global', 'declare function a(): string;', 'declare function a(): number;', ['result-changed global a()'], 'a().length;'],
  ["another module's interface loses what was added to it", stream('a?: 1; b?: 2'), stream('a?: 1'), ['member-removed module "stream" ReadableOptions.b'], `${LOAD} let b: import('stream').ReadableOptions['b'];`],
  ['an ambient module changes', ambient('URL'), ambient('URL | null'), ['result-widened module "m" default()'], `import f = require('m'); f().href;`],
])('%s', (_, old, next, changes, consumer) => {
  const { summary, breaksCallers } = report(folderWith({ 'old.d.ts': old, 'new.d.ts': next }), 'old.d.ts', 'new.d.ts');
  expect([summary, breaksCallers]).toEqual([changes, consumer !== undefined]);
  const errorsWith = (api: string) =>
    compile({ 'api.d.ts': api, main: consumer ?? '' }).main!;
  expect([errorsWith(old), errorsWith(next).length > 0]).toEqual([[], consumer !== undefined]);
});

test('a CommonJS package may gain an ES module whose default export is its export =', () => {
  const cjs = { 'a.d.ts': assigned('declare function f(): void;'), 'a.js': '' };
  const folder = folderWith({
    ...lib('old', { main: 'a.js' }, cjs),
    ...lib(
      'new',
      { exports: { import: './a.mjs', require: './a.js' } },
      { ...cjs, 'a.d.mts': 'export default function f(): void;', 'a.mjs': '' },
    ),
  });
  expect(report(folder).summary).toEqual([]);
});

test('the warning about an interface that becomes an alias is true', () => {
  const [old, next] = ['export interface A { a: 1 }', 'export type A = { a: 1 };'];
  expect(report(folderWith({ 'old.d.ts': old, 'new.d.ts': next }), 'old.d.ts', 'new.d.ts')).toMatchObject({
    bump: 'minor',
    changes: [{ warnings: [expect.stringContaining('cannot be augmented')] }],
  });
  const main = `import './api.js'; declare module './api.js' { interface A { b: 2 } }`;
  expect([old, next].map((api) => compile({ 'api.d.ts': api, main }).main)).toEqual([
    [],
    [expect.stringContaining('TS2300')],
  ]);
});
