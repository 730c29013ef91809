import type { ChangeId } from '../../src/compare/changes.js';

/** Two versions of an API, and for each audience that breaks, a program that proves it. */
export interface Fixture {
  name: string;
  ids: ChangeId[];
  old: string;
  new: string;
  /** These import the API as `api`. */
  caller?: string;
  adapter?: string;
  /** For a change to the rules, which no compiler sees: whom it breaks. */
  breaks?: 'callers' | 'implementors';
}

const port = (members: string, rest = '') => `${rest} export interface Port { ${members} }`;
const use = (code: string) => `declare const port: api.Port; ${code};`;
const implement = (members: string) => `class Adapter implements api.Port { ${members} }`;
const value = (members: string) => `export declare class Ref { readonly id: string; ${members} }`;
const level = (members: string) =>
  `export declare const Level: Readonly<{ ${members} }>; export type Level = (typeof Level)[keyof typeof Level];`;
const make = (options: string) =>
  `export interface Settings { ${options} } export declare function make(settings: Settings): void;`;
const fn = (signature: string) => `export declare function f${signature};`;
const space = (members: string) => `export declare namespace ns { ${members} }`;
const base = (members: string) => `export declare abstract class Base { abstract get(): string; ${members} }`;
const extend = (members = '') => `class Adapter extends api.Base { get() { return ''; } ${members} }`;
const harness = (policy: string, context = '') => `export interface Policy { ${policy} }
  export interface Harness<C> { readonly create: (context: C & { clock: 1; ${context} }) => void }
  export declare function f(harness: Harness<Policy>): void;`;
const schema = (
  json: string,
) => `export interface Schema<Input> { readonly '~standard': { readonly types?: { readonly input: Input } } }
  export interface MetaJSON { ${json} } export declare const schema: Schema<MetaJSON>;`;
/** It renames a type parameter, so that the two sides are compared part by part. */
const same = (name: string, text: string): Fixture => ({
  name,
  ids: [],
  old: text,
  new: text.replace(/\bT\b/g, 'Renamed'),
});
const hidden = (text: string, type: string) => `${text} export declare const it: ${type}; export {};`;
const builder = (result: string) => `declare class Query<T> { run(): ${result};
  ${Array.from({ length: 12 }, (_, n) => `step${n}<U>(by: (row: T) => U): Query<[T, U, this]>;`).join('')} }`;
const NAMES = Array.from({ length: 30 }, (_, n) => `N${n}`);
const web = (last = '') =>
  NAMES.map(
    (name) => `interface ${name} { ${NAMES.map((to) => `to${to}(): Promise<${to}[]>;`).join('')} }`,
  ).join('') + `interface N29 { ${last} }`;
const builders = (last: string) =>
  Array.from({ length: 12 }, (_, n) => {
    const steps = Array.from({ length: 12 }, (__, to) => `to${to}<U>(by: (row: this) => U): B${to}<T | U>;`);
    return `export declare class B${n}<T> { ${steps.join('')} run(): ${n === 11 ? last : 'T'} }`;
  }).join('');
/** Part by part, it is too large to compare. */
const router = (members: string) => {
  const overloads = NAMES.slice(0, 12).map(
    (name) =>
      `<P extends string, Full extends Join<Base, P> = Join<Base, P>>(name: '${name}', path: P): Core<Base, S & Record<Full, '${name}'>>;`,
  );
  return `type Join<A extends string, B extends string> = A extends '' ? B : \`\${A}/\${B}\`;
    ${NAMES.slice(0, 12)
      .map((name) => `interface ${name}<Base extends string, S> { ${overloads.join('')} }`)
      .join('')}
    declare class Core<Base extends string, S> { ${members} ${NAMES.slice(0, 12)
      .map((name) => `to${name}: ${name}<Base, S>;`)
      .join('')} }
    export declare class App<Base extends string, S> extends Core<Base, S> {} export {};`;
};
const rules = (...lines: string[]) =>
  port(GET, `/**\n * A port.\n *\n${lines.map((line) => ` * ${line}\n`).join('')} */`);
const GET = 'readonly get: (id: string) => Promise<string>;';
const GETTER = implement(`async get(id: string) { return id; }`);
const LOW = `Low: 'low';`;
const HIGH = `Low: 'low'; High: 'high';`;
const USES_LEVEL = port(
  'readonly at: (level: Level | null) => Promise<Level>; readonly all: () => Record<Level, 1>',
);
const USES_REF = port(
  'readonly find: (ref: Ref) => AsyncIterable<Ref>; readonly copy: (ref: Readonly<Ref>) => void',
);

/** Each of these is tried in property syntax and in method syntax. */
const SIGNATURES: Fixture[] = (
  [
    ['parameter-added', '(id: string, n: number)', 'Promise<string>', `port.get('a')`],
    ['optional-parameter-added', '(id: string, n?: number)', 'Promise<string>'],
    ['parameter-removed', '()', 'Promise<string>', `port.get('a')`, GETTER],
    // A method's parameters are bivariant, so only an adapter that relies on its given type shows this one.
    [
      'parameter-widened',
      '(id: string | number)',
      'Promise<string>',
      undefined,
      `const a: api.Port = { get: async (id) => id.trim() };`,
    ],
    [
      'parameter-widened',
      '(id?: string)',
      'Promise<string>',
      undefined,
      `const a: api.Port = { get: async (id) => id.trim() };`,
    ],
    ['parameter-narrowed', `(id: 'a')`, 'Promise<string>', `port.get('b')`],
    ['parameter-changed', '(id: number)', 'Promise<string>', `port.get('a')`, GETTER],
    ['result-widened', '(id: string)', 'Promise<string | null>', `(await port.get('a')).length`],
    ['result-narrowed', '(id: string)', `Promise<'a'>`, undefined, GETTER],
    ['result-changed', '(id: string)', 'string', `port.get('a').then()`, GETTER],
  ] as const
).flatMap(([id, parameters, result, caller, adapter]) =>
  [
    ['property', GET, `readonly get: ${parameters} => ${result}`],
    ['method', 'get(id: string): Promise<string>', `get${parameters}: ${result}`],
  ].map(([syntax, old, next]) => ({
    name: `a ${syntax} becomes ${parameters}: ${result}`,
    ids: [id],
    old: port(old!),
    new: port(next!),
    ...(caller && { caller: use(caller) }),
    ...(adapter && { adapter }),
  })),
);

// prettier-ignore
export const FIXTURES: Fixture[] = [
  ...SIGNATURES,
  { name: 'a new export', ids: ['export-added'], old: port(GET), new: port(GET, 'export type Alias = Port;') },
  { name: 'a function goes', ids: ['export-removed'], old: 'export declare function f(): void;', new: 'export {};', caller: 'api.f();' },
  { name: 'an interface goes', ids: ['export-removed'], old: port(GET), new: 'export {};', caller: use(''), adapter: GETTER },
  { name: 'a class is exported as a type', ids: ['value-removed'], old: value(''), new: 'declare class Ref { readonly id: string } export type { Ref };', caller: 'new api.Ref();' },
  { name: 'a class becomes an interface', ids: ['value-removed'], old: value(''), new: 'export interface Ref { readonly id: string }', caller: 'new api.Ref();' },
  { name: 'an export is deprecated', ids: ['deprecated'], old: port(GET), new: port(GET, '/** @deprecated */') },
  { name: 'a member is deprecated', ids: ['deprecated'], old: port(GET), new: port(`\n/** @deprecated */ ${GET}`) },
  { name: 'a contract gains a member', ids: ['member-added'], old: port(GET, 'export declare function f(port: Port): Port;'), new: port(`${GET} put(): void`, 'export declare function f(port: Port): Port;'), adapter: GETTER },
  { name: 'a contract inherits a member', ids: ['member-added'], old: port(GET), new: `interface Base { put(): void } export interface Port extends Base { ${GET} } export {};`, adapter: GETTER },
  { name: 'a contract gains an optional member', ids: ['optional-member-added'], old: port(GET), new: port(`${GET} put?(): void`) },
  { name: 'a contract loses a member', ids: ['member-removed'], old: port(`${GET} put(): void`), new: port(GET), caller: use('port.put()') },
  { name: 'a member becomes required', ids: ['member-made-required'], old: port(`${GET} put?(): void`), new: port(`${GET} put(): void`), adapter: GETTER },
  { name: 'a member becomes optional', ids: ['member-made-optional'], old: port(`${GET} put(): void`), new: port(`${GET} put?(): void`), caller: use('port.put()') },
  { name: 'a field becomes readonly', ids: ['member-made-readonly'], old: value('n: number'), new: value('readonly n: number'), caller: 'new api.Ref().n = 1;' },
  { name: 'a result becomes Readonly', ids: ['member-made-readonly'], old: 'export declare function f(): { n: number };', new: 'export declare function f(): Readonly<{ n: number }>;', caller: 'api.f().n = 1;' },
  { name: 'a contract gains an overload', ids: ['signature-added'], old: port('get(id: string): Promise<string>'), new: port('get(id: string): Promise<string>; get(id: number): number'), adapter: GETTER },
  { name: 'a function loses an overload', ids: ['signature-removed'], old: 'export declare function f(a: string): void; export declare function f(a: number): void;', new: 'export declare function f(a: string): void;', caller: 'api.f(1);' },
  { name: 'a constructor becomes private', ids: ['signature-removed'], old: value(''), new: value('private constructor()'), caller: 'new api.Ref();' },
  { name: 'a constructor needs more', ids: ['parameter-added'], old: value(''), new: value('constructor(id: string)'), caller: 'new api.Ref();' },
  { name: 'an optional parameter goes', ids: ['optional-parameter-removed'], old: port('get(id: string, n?: number): Promise<string>'), new: port('get(id: string): Promise<string>'), caller: use(`port.get('a', 1)`) },
  { name: 'a rest parameter goes', ids: ['optional-parameter-removed'], old: 'export declare function f(...a: string[]): void;', new: 'export declare function f(a?: string): void;', caller: `api.f('a', 'b');` },
  { name: 'a function takes more', ids: ['parameter-widened'], old: 'export declare function f(a: string[]): void;', new: 'export declare function f(a: readonly string[]): void;' },
  { name: 'a callback is given more', ids: ['parameter-widened'], old: 'export declare function f(each: (a: string) => void): void;', new: 'export declare function f(each: (a: string | null) => void): void;', caller: 'api.f((a) => a.length);' },
  { name: 'a guard stops narrowing', ids: ['result-widened'], old: 'export declare function is(a: unknown): a is string;', new: 'export declare function is(a: unknown): boolean;', caller: 'declare const a: unknown; if (api.is(a)) a.length;' },
  { name: 'a static goes', ids: ['member-removed'], old: value('static parse(text: string): Ref'), new: value(''), caller: `api.Ref.parse('');` },
  { name: 'a new static', ids: ['member-added'], old: value(''), new: value('static parse(text: string): Ref') },
  { name: 'a method becomes private', ids: ['member-removed'], old: value('check(): void'), new: value('private check'), caller: 'new api.Ref().check();' },
  { name: 'a field can be null', ids: ['type-widened'], old: value('readonly n: number'), new: value('readonly n: number | null'), caller: 'new api.Ref().n.toFixed();' },
  { name: 'a field is never null', ids: ['type-narrowed'], old: value('readonly n: number | null'), new: value('readonly n: number') },
  { name: 'a field has another type', ids: ['type-changed'], old: value('readonly n: number'), new: value('readonly n: string'), caller: 'new api.Ref().n.toFixed();' },
  { name: 'a value class gains a member', ids: ['class-member-added'], old: value('') + USES_REF, new: value('isRoot(): boolean') + USES_REF },
  { name: 'options need more', ids: ['member-added'], old: make('a?: 1'), new: make('a?: 1; b: 2'), caller: 'api.make({});' },
  { name: 'options offer more', ids: ['optional-member-added'], old: make('a?: 1'), new: make('a?: 1; b?: 2') },
  { name: 'an option goes', ids: ['member-removed'], old: make('a?: 1; b?: 2'), new: make('a?: 1'), caller: 'api.make({ b: 2 });' },
  { name: 'an option takes less', ids: ['type-narrowed'], old: make('a?: 1 | 2'), new: make('a?: 1'), caller: 'api.make({ a: 2 });' },
  { name: 'a free key gets a type', ids: ['type-narrowed'], old: make('[key: string]: unknown'), new: make('[key: string]: unknown; a?: 1'), caller: 'api.make({ a: 2 });' },
  { name: 'an inline option of a contract goes', ids: ['member-removed'], old: port('get(o?: { a?: 1; b?: 2 }): void'), new: port('get(o?: { a?: 1 }): void'), caller: use('port.get({ b: 2 })'), adapter: 'const a: api.Port = { get: (o) => o?.b };' },
  { name: 'a new option turns required through a utility type', ids: ['member-added', 'optional-member-added'], old: `${make('a?: 1')} export declare function all(s: Required<Settings>): void;`, new: `${make('a?: 1; b?: 2')} export declare function all(s: Required<Settings>): void;`, caller: 'api.all({ a: 1 });' },
  { name: 'a record that adapters return gains a field', ids: ['member-added'], old: port('get(): Promise<Row>', 'export interface Row { a: 1 }'), new: port('get(): Promise<Row>', 'export interface Row { a: 1; b: 2 }'), adapter: implement('async get() { return { a: 1 as const }; }') },
  { name: 'a record that the package returns gains a field', ids: ['member-added'], old: 'export interface Row { a: 1 } export declare function f(): Row;', new: 'export interface Row { a: 1; b: 2 } export declare function f(): Row;' },
  { name: 'an enum grows', ids: ['enum-member-added'], old: level(LOW) + USES_LEVEL, new: level(HIGH) + USES_LEVEL },
  { name: 'a keyword enum grows', ids: ['enum-member-added'], old: `export declare enum Level { Low = 'low' } ${USES_LEVEL}`, new: `export declare enum Level { Low = 'low', High = 'high' } ${USES_LEVEL}` },
  { name: 'an enum shrinks', ids: ['enum-member-removed'], old: level(HIGH), new: level(LOW), caller: 'api.Level.High;' },
  { name: 'an enum value changes', ids: ['enum-value-changed'], old: level(LOW) + port('at(): Level'), new: level(`Low: 'LOW'`) + port('at(): Level'), caller: `const level: api.Level = 'low';`, adapter: implement(`at() { return 'low' as const; }`) },
  { name: 'a type parameter gets a bound', ids: ['bound-narrowed', 'type-default-changed'], old: 'export interface Port<T = number> { get(): T }', new: 'export interface Port<T extends string = string> { get(): T }', caller: 'declare const port: api.Port<number>;', adapter: implement('get() { return 1; }') },
  { name: 'a parameter is renamed', ids: [], old: port(GET), new: port('readonly get: (key: string) => Promise<string>') },
  { name: 'a type is spelled through an alias', ids: [], old: port(GET), new: `type Id = string; type Get = (id: Id) => Promise<Id>; ${port('readonly get: Get')} export {};` },
  { name: 'a union is reordered', ids: [], old: `export type U = { k: 1 } | { k: 2; a?: 1 } | null;`, new: `export type U = null | { a?: 1; k: 2 } | { k: 1 };` },
  { name: 'a type parameter is renamed', ids: [], old: port('run<T>(work: () => Promise<T>): Promise<T | null>'), new: port('run<R>(work: () => Promise<R>): Promise<R | null>') },
  { name: 'a recursive type stays', ids: [], old: 'type Tree = { kids: Tree[] }; export declare const root: Tree; export {};', new: 'type Node = { kids: Array<Node> }; export declare const root: Node; export {};' },
  { name: 'a result becomes an interface', ids: ['made-interface'], old: fn('(): { a: 1 }'), new: `interface Row { a: 1 } ${fn('(): Row')} export {};` },

  // Overloads
  { name: 'a wider overload moves to the front', ids: ['signature-shadowed'], old: fn('(a: string): string') + fn('(a: unknown): unknown'), new: fn('(a: unknown): unknown') + fn('(a: string): string'), caller: `api.f('').length;` },
  { name: 'a wider overload is put in front', ids: ['signature-shadowed', 'signature-added'], old: fn('(a: string): string'), new: fn('(a: unknown): unknown') + fn('(a: string): string'), caller: `api.f('').length;` },
  { name: 'overloads that share no call are swapped', ids: [], old: fn('(a: string): string') + fn('(a: number): number') + fn('(): null'), new: fn('(): null') + fn('(a: number): number') + fn('(a: string): string') },

  // exactOptionalPropertyTypes
  { name: 'an option stops taking undefined', ids: ['undefined-removed'], old: make('ipHash?: string | undefined'), new: make('ipHash?: string'), caller: 'api.make({ ipHash: undefined });' },
  { name: 'an option starts taking undefined', ids: ['type-widened'], old: make('ipHash?: string'), new: make('ipHash?: string | undefined') },
  { name: 'a field is optional instead of undefined', ids: ['type-narrowed', 'member-made-optional'], old: make('a: 1 | undefined'), new: make('a?: 1'), caller: 'api.make({ a: undefined });' },
  { name: 'a field is optional and undefined', ids: ['member-made-optional'], old: make('a: 1'), new: make('a?: 1 | undefined') },
  { name: 'a result can be undefined', ids: ['result-widened'], old: fn('(): string'), new: fn('(): string | undefined'), caller: 'api.f().length;' },

  // Type arguments
  { name: 'what a callback is given through a type argument widens', ids: ['type-widened'], old: harness('a: string'), new: harness('a: string | null'), caller: 'api.f({ create: ({ a }) => a.length });' },
  { name: 'what a callback is given through a type argument narrows', ids: ['type-narrowed'], old: harness('a: string | null'), new: harness('a: string') },
  { name: 'a context gains an optional field', ids: ['optional-member-added'], old: harness('a: 1'), new: harness('a: 1', 'signal?: 2') },
  { name: 'a context loses a field', ids: ['member-removed'], old: harness('a: 1', 'signal: 2'), new: harness('a: 1'), caller: 'api.f({ create: ({ signal }) => signal });', adapter: 'const h: api.Harness<{}> = { create: ({ signal }) => signal };' },
  { name: 'a type argument changes in place', ids: ['parameter-widened'], old: `export interface Sink<T> { put(item: T): void } ${fn('(sink: Sink<string>): void')}`, new: `export interface Sink<T> { put(item: T): void } ${fn('(sink: Sink<string | null>): void')}`, caller: 'api.f({ put: (item) => item.length });' },
  { name: 'a type argument is turned twice', ids: ['type-widened'], old: `type In<T> = (item: T) => void; type Out<T> = In<In<T>>; export interface Row { a: 1 } ${fn('(rows: Out<Row>): void')} export {};`, new: `type In<T> = (item: T) => void; type Out<T> = In<In<T>>; export interface Row { a: 1 | 2 } ${fn('(rows: Out<Row>): void')} export {};` },
  { name: "a schema's input gains a required key", ids: ['member-added'], old: schema('a: 1'), new: schema('a: 1; b: 2'), caller: `declare function call<I>(schema: api.Schema<I>, input: NoInfer<I>): void; call(api.schema, { a: 1 });` },
  { name: "a schema's input gains an optional key", ids: ['optional-member-added'], old: schema('a: 1'), new: schema('a: 1; b?: 2') },

  // Type parameters
  { name: 'a type parameter gains a default', ids: ['type-default-added'], old: 'export interface Port<T> { get(): T }', new: 'export interface Port<T = string> { get(): T }' },
  { name: 'a type parameter loses its default', ids: ['type-default-changed'], old: 'export interface Port<T = string> { get(): T }', new: 'export interface Port<T> { get(): T }', caller: use(''), adapter: implement(`get() { return ''; }`) },
  { name: 'a type becomes generic, with a default', ids: ['optional-type-parameter-added'], old: port('get(): string', fn('(port: Port): void')), new: `export interface Port<T = string> { get(): T } ${fn('(port: Port): void')}` },
  { name: 'a type becomes generic, with no default', ids: ['type-parameter-added'], old: port('get(): unknown'), new: 'export interface Port<T> { get(): T }', caller: use(''), adapter: implement('get() {}') },
  { name: 'a type parameter goes', ids: ['type-parameter-removed'], old: fn('<T, U>(a: T, b: U): T'), new: fn('<T>(a: T, b: unknown): T'), caller: 'api.f<1, 2>(1, 2);' },
  { name: 'a function becomes generic', ids: ['made-generic'], old: fn('(a: string): string'), new: fn('<T extends string>(a: T): T') },
  { name: "a contract's member becomes generic", ids: ['made-generic'], old: port('get: (a: string) => string'), new: port('get: <T extends string>(a: T) => T'), adapter: implement('get(a: string) { return a.trim(); }') },
  { name: 'a bound takes more', ids: ['bound-widened'], old: fn('<T extends string>(a: T): T'), new: fn('<T extends string | number>(a: T): T') },
  { name: 'a bound needs fewer members', ids: ['bound-widened'], old: 'export type A<T extends { a: 1; b: 2 }> = T[];', new: 'export type A<T extends { a: 1 }> = T[];' },
  { name: 'a bound takes less', ids: ['bound-narrowed'], old: fn('<T>(a: T): T'), new: fn('<T extends object>(a: T): T'), caller: 'api.f(1);' },
  { name: 'a bound is another', ids: ['bound-changed'], old: fn('<T extends string>(a: T): T'), new: fn('<T extends number>(a: T): T'), caller: `api.f('');` },
  { name: 'a generic result can be null', ids: ['result-widened'], old: fn('<T>(a: T): Promise<T>'), new: fn('<T>(a: T): Promise<T | null>'), caller: `(await api.f('')).length;` },
  { name: 'a generic result is never null', ids: ['result-narrowed'], old: fn('<T>(a: T): T | null'), new: fn('<T>(a: T): T') },
  { name: 'a generic list may be read-only', ids: ['parameter-widened'], old: fn('<T>(a: T[]): T'), new: fn('<T>(a: readonly T[]): T') },
  { name: 'a generic iterable must be a list', ids: ['parameter-narrowed'], old: fn('<T>(a: Iterable<T>): T'), new: fn('<T>(a: T[]): T'), caller: 'api.f(new Set());' },
  { name: 'two type parameters are swapped', ids: ['result-changed'], old: fn('<A, B>(a: A, b: B): A'), new: fn('<A, B>(a: A, b: B): B'), caller: `api.f('', 1).length;` },
  { name: 'an inner type parameter stands for the outer', ids: ['result-changed'], old: fn('<A>(a: A): <B>(b: B) => A'), new: fn('<A>(a: A): <B>(b: B) => B'), caller: `api.f('')(1).length;` },
  { name: 'both arms of a generic union grow', ids: ['optional-member-added', 'optional-member-added'], old: 'export type Result<T> = { ok: true; value: T } | { ok: false; input: T };', new: 'export type Result<T> = { ok: true; value: T; a?: 1 } | { ok: false; input: T; b?: 1 };' },
  { name: 'a branch of a conditional type changes', ids: ['unclassified'], old: 'type Yes = 1; export type Is<T> = T extends string ? Yes : 0; export {};', new: 'type Yes = 2; export type Is<T> = T extends string ? Yes : 0; export {};', caller: `const a: api.Is<''> = 1;`, adapter: `const a: api.Is<''> = 1;` },
  { name: 'a generic parameter is no longer partial', ids: ['unclassified'], old: fn('<T extends { a: 1 }>(a: T, b: Partial<T>): void'), new: fn('<T extends { a: 1 }>(a: T, b: Partial<Pick<T, "a">>): void'), caller: 'api.f({ a: 1, b: 2 }, { b: 2 });', adapter: 'api.f({ a: 1, b: 2 }, { b: 2 });' },
  { name: 'a parameter is unknown instead of any', ids: ['parameter-widened'], old: fn('(a: any): void'), new: fn('(a: unknown): void') },
  { name: 'a result is unknown instead of any', ids: ['result-widened'], old: fn('(): any'), new: fn('(): unknown'), caller: 'api.f().length;' },
  { name: 'computed types stay, under other names', ids: [], old: 'export type Deep<T> = T extends (infer I)[] ? Deep<I>[] : { readonly [K in keyof T as `x${K & string}`]?: Deep<T[K]> };', new: 'export type Deep<U> = U extends (infer I)[] ? Deep<I>[] : { readonly [P in keyof U as `x${P & string}`]?: Deep<U[P]> };' },
  { name: 'an interface picks a new optional member of another', ids: ['optional-member-added'], old: `export interface A { a?: 1 } export interface B extends Pick<A, 'a'> {}`, new: `export interface A { a?: 1; b?: 2 } export interface B extends Pick<A, 'a' | 'b'> {}` },
  same('a branded type stays', 'declare const brand: unique symbol; export type Id = string & { readonly [brand]: true }; export {};'),

  // Abstract classes
  { name: 'an abstract class gains an abstract member', ids: ['member-added'], old: base(''), new: base('abstract put(): void'), adapter: extend() },
  { name: 'an abstract class gains a protected abstract member', ids: ['member-added'], old: base(''), new: base('protected abstract put(): void'), adapter: extend() },
  { name: 'an abstract class gains a concrete member', ids: ['class-member-added'], old: base(''), new: base('put(): void') },
  { name: 'a member becomes abstract', ids: ['member-made-abstract'], old: base('put(): void'), new: base('abstract put(): void'), adapter: extend() },
  { name: 'an abstract member must give less', ids: ['result-narrowed'], old: base('abstract n(): number'), new: base('abstract n(): 1'), adapter: extend('n() { return 2; }') },
  { name: 'a concrete member gives less', ids: ['result-narrowed'], old: base('n(): number'), new: base('n(): 1') },
  { name: 'a protected member goes', ids: ['protected-member-removed'], old: base('protected log(): void'), new: base(''), adapter: extend('run() { this.log(); }') },
  { name: "an abstract class's constructor needs more", ids: ['parameter-added'], old: base('protected constructor()'), new: base('protected constructor(a: 1)'), adapter: extend('constructor() { super(); }') },
  { name: 'a class becomes abstract', ids: ['signature-removed'], old: value(''), new: value('').replace('class', 'abstract class'), caller: 'new api.Ref();' },

  // Types that refer to themselves
  same('a class gives itself with this', 'export declare class Db<T> { sub(): Db<this> }'),
  same('a hidden class grows with each call', hidden(builder('T'), 'Query<string>')),
  same('a hidden alias grows at each level', hidden('type Nest<T> = T | Nest<T[]>[] | Readonly<{ a: Nest<Set<T>> }>;', 'Nest<1>')),
  same('thirty hidden types all mention one another', hidden(web(), 'N0')),
  { name: 'one of thirty hidden types loses a member', ids: ['member-removed'], old: hidden(web('a: 1'), 'N0'), new: hidden(web(), 'N0'), caller: '(await api.it.toN29())[0]!.a;' },
  { name: 'a growing class gives null', ids: ['result-widened'], old: hidden(builder('T'), 'Query<string>'), new: hidden(builder('T | null'), 'Query<string>'), caller: 'api.it.run().length;' },
  { name: 'a class that gives itself gains a member', ids: ['class-member-added'], old: 'export declare class Db<T> { sub(): Db<this>; row: T }', new: 'export declare class Db<T> { sub(): Db<this>; row: T; all(): T[] }' },

  // One change, many paths
  { name: 'an inherited option is added', ids: ['optional-member-added'], old: 'export interface B extends A<1> { b: 1 } export interface A<T> { run(): T } export interface C extends B {}', new: 'export interface B extends A<1> { b: 1 } export interface A<T> { run(): T; n?: T } export interface C extends B {}' },
  { name: 'two members change alike', ids: ['type-widened', 'type-widened'], old: value('readonly a: string[]; readonly b: string[]'), new: value('readonly a: (string | 1)[]; readonly b: (string | 1)[]'), caller: 'new api.Ref().b[0]!.length;' },

  // Index signatures and keywords
  { name: "an option's index signature is unknown instead of any", ids: ['type-narrowed', 'type-widened'], old: make('meta: { [key: string]: any }'), new: make('meta: { [key: string]: unknown }'), caller: 'api.make({ meta: new Date() });' },
  { name: "an adapter's record is unknown instead of any", ids: ['type-narrowed', 'type-widened'], old: port('get(): Record<string, any>'), new: port('get(): Record<string, unknown>'), caller: use('port.get().a.b'), adapter: implement('get() { return new Date(); }') },
  { name: 'an enum becomes const', ids: ['enum-made-const'], old: 'export declare enum E { A = 1 }', new: 'export declare const enum E { A = 1 }', caller: 'Object.values(api.E);' },
  { name: 'a const enum gets an object', ids: ['export-added'], old: 'export declare const enum E { A = 1 }', new: 'export declare enum E { A = 1 }' },
  { name: 'an interface becomes an alias', ids: ['made-alias'], old: port(GET), new: `export type Port = { ${GET} };` },
  { name: 'a type parameter is no longer const', ids: ['unclassified'], old: fn('<const T>(a: T): T'), new: fn('<T>(a: T): T'), caller: 'const a = api.f([1]); a.length satisfies 1;', adapter: 'const a = api.f([1]); a.length satisfies 1;' },
  { name: 'a setter accepts less', ids: ['parameter-narrowed'], old: value('get n(): 1; set n(n: 1 | 2)'), new: value('get n(): 1; set n(n: 1)'), caller: 'new api.Ref().n = 2;' },

  // Namespaces, and classes that are not exported by name
  { name: 'a class in a namespace loses a member', ids: ['member-removed'], old: space('class A { a: 1 }'), new: space('class A {}'), caller: 'new api.ns.A().a;' },
  { name: 'a namespace loses a class', ids: ['export-removed'], old: space('class A {} const b: 1;'), new: space('const b: 1;'), caller: 'new api.ns.A();' },
  { name: 'an option of a nested namespace is required', ids: ['member-made-required'], old: space('namespace in1 { interface O { a?: 1 } function f(o: O): void }'), new: space('namespace in1 { interface O { a: 1 } function f(o: O): void }'), caller: 'api.ns.in1.f({});' },
  { name: 'a namespace becomes an object', ids: [], old: space('function f(): 1;'), new: 'export declare const ns: { f(): 1 };' },
  same('a namespace holds itself', space('const a: 1; export import again = ns;')),
  { name: 'a hidden class loses a member', ids: ['member-removed'], old: hidden('declare class A<T> { a: T; b: 1 }', 'typeof A'), new: hidden('declare class A<T> { a: T }', 'typeof A'), caller: 'new api.it().b;' },
  { name: 'a concrete class loses a protected member', ids: ['protected-member-removed'], old: value('protected log(): void'), new: value(''), adapter: 'class Sub extends api.Ref { run() { this.log(); } }' },
  { name: "a concrete class's protected constructor needs more", ids: ['parameter-added'], old: value('protected constructor()'), new: value('protected constructor(a: 1)'), adapter: 'class Sub extends api.Ref { constructor() { super(); } }' },
  { name: 'a sealed class loses a protected member', ids: [], old: `/** @sealed */ ${value('protected log(): void')}`, new: `/** @sealed */ ${value('')}` },

  // Generic types that many others mention
  same('an alias holds itself through a utility', 'export type Maybe<T> = T | Promise<T>; export type Option = Maybe<false | Option[]>;'),
  same('an alias holds itself through an interface', 'export interface Box<T> { a: T } export type Tree = 1 | Box<Tree>;'),
  same('two overloads are written alike', 'export declare const f: ((a: 1) => 1) & { (a: 1): 1; b<T>(): T };'),
  same('a labelled tuple stays', 'export type Task<K, T> = [value: T, key: K];'),
  same('a type that a condition narrows stays', 'export interface Box<T extends string> { a: T } export type If<T> = T extends string ? Box<T> : never;'),
  { name: 'a generic parameter is no longer inferred', ids: ['unclassified'], old: fn('<T>(a: T, b: T): void'), new: fn('<T>(a: T, b: NoInfer<T>): void'), caller: 'api.f({ a: 1 }, {});', adapter: 'api.f({ a: 1 }, {});' },
  { name: 'one of twelve builders that return one another changes', ids: ['result-widened'], old: builders('T'), new: builders('T | null'), caller: `new api.B11<string>().run().length;` },

  { name: 'a generic overload is reworded among plain ones', ids: [], old: `${fn('(a: 1): 1')} ${fn('<T extends string>(a: T[]): T')}`, new: `${fn('(a: 1): 1')} ${fn('<T extends string>(list: T[]): T')}` },

  { name: "a result passes a new type parameter something other than its default", ids: ['type-changed', 'optional-type-parameter-added'], old: `export declare class R<T> { readonly a: T; readonly e: string } ${fn('(): R<1>')}`, new: `export declare class R<T, E = string> { readonly a: T; readonly e: E } ${fn('(): R<1, 2>')}`, caller: 'api.f().e.length;' },

  // Declarations that are written alike
  { name: 'two type parameters swap places', ids: ['type-changed'], old: 'export declare class Two<A, B> { readonly a: A }', new: 'export declare class Two<B, A> { readonly a: A }', caller: 'new api.Two<string, 1>().a.length;' },
  { name: 'a hidden constant behind typeof changes', ids: ['type-changed'], old: hidden('declare const a: { b: string };', 'typeof a.b'), new: hidden('declare const a: { b: number };', 'typeof a.b'), caller: 'api.it.length;' },
  { name: 'a hidden base gets another argument', ids: ['type-changed'], old: 'declare class B<T> { readonly a: T } export declare class C extends B<string> {} export {};', new: 'declare class B<T> { readonly a: T } export declare class C extends B<1> {} export {};', caller: 'new api.C().a.length;' },
  { name: 'a class implements what it extended', ids: ['member-removed'], old: 'declare class B { a?: 1 } export declare class C extends B {} export {};', new: 'declare class B { a?: 1 } export declare class C implements B {} export {};', caller: 'new api.C().a;' },
  { name: 'a default becomes a bound', ids: ['bound-narrowed', 'type-default-changed'], old: 'export declare class C<T = string> {}', new: 'export declare class C<T extends string> {}', caller: 'new api.C<1>();' },

  // Changes that assignability does not show
  { name: 'a method no longer returns this, as its interface becomes an alias', ids: ['result-widened', 'made-alias'], old: port('on(): this'), new: 'export type Port = { on(): Port };', caller: 'interface Mine extends api.Port { a: 1 } declare const mine: Mine; mine.on().a;' },
  { name: 'a class no longer promises this', ids: ['result-widened'], old: value('load(): Promise<this>'), new: value('load(): Promise<Ref>'), caller: 'class Sub extends api.Ref { a = 1 } (await new Sub().load()).a;' },
  { name: 'a contract must return this', ids: ['result-narrowed'], old: port('on(): Port'), new: port('on(): this'), adapter: implement('on(): api.Port { return this; }') },
  { name: "a class's method becomes a property", ids: ['member-form-changed'], old: value('run(): void'), new: value('run: () => void'), adapter: 'class Sub extends api.Ref { run() {} }' },
  { name: "a class's field becomes a getter", ids: ['member-form-changed'], old: value('readonly n: number'), new: value('get n(): number'), adapter: 'class Sub extends api.Ref { readonly n = 1; }' },
  { name: "a class's getter becomes a field", ids: ['member-form-changed'], old: value('get n(): number'), new: value('readonly n: number'), adapter: 'class Sub extends api.Ref { get n() { return 1; } }' },
  { name: "a class's property becomes a method", ids: [], old: value('run: () => void'), new: value('run(): void') },
  { name: "a sealed class's method becomes a property", ids: [], old: `/** @sealed */ ${value('run(): void')}`, new: `/** @sealed */ ${value('run: () => void')}` },
  { name: 'a static method becomes a property', ids: [], old: value('static run(): void'), new: value('static run: () => void') },
  { name: "a contract's method becomes a property", ids: ['method-made-property'], old: port('get(id: string): Promise<string>'), new: port(GET) },
  { name: 'a callback may return a promise', ids: ['result-narrowed'], old: fn('(each: (id: string) => void): void'), new: fn('(each: (id: string) => void | Promise<void>): void'), caller: 'const seen: string[] = []; api.f((id) => seen.push(id));' },
  { name: 'a callback may return anything', ids: ['result-widened'], old: fn('(each: () => void): void'), new: fn('(each: () => unknown): void') },
  { name: 'a member of a union gains a marker', ids: ['marker-added'], old: fn('(): { value: 1 } | { error: string }'), new: fn('(): { value: 1; error?: undefined } | { error: string }') },
  { name: 'an interface becomes a union', ids: ['made-union', 'made-alias', 'type-widened'], old: make('a?: 1'), new: 'export type Settings = { a?: 1 } | { b: 2 }; export declare function make(settings: Settings): void;', caller: 'interface Mine extends api.Settings {}' },
  { name: 'a hidden base of a builder gains a private member', ids: ['class-member-added'], old: router(''), new: router('private routes;') },
  { name: 'two options lose undefined', ids: ['undefined-removed'], old: make('a?: 1 | undefined; b?: 2 | undefined'), new: make('a?: 1; b?: 2'), caller: 'api.make({ a: undefined });' },

  // Rules
  { name: 'a contract gains a rule', ids: ['rule-added'], old: rules('- PORT-1: A.'), new: rules('- PORT-1: A.', '- PORT-2: B.'), breaks: 'implementors' },
  { name: 'a contract loses a rule', ids: ['rule-removed'], old: rules('- PORT-1: A.'), new: rules(), breaks: 'callers' },
  { name: 'the second line of a rule is reworded', ids: ['rule-reworded'], old: rules('- PORT-1: A', '  once.'), new: rules('- PORT-1: A', '  twice.') },
  { name: 'a rule is wrapped', ids: [], old: rules('- PORT-1: A once.'), new: rules('- PORT-1: A', '  once.', '', 'More words.') },
];
