import type { ChangeId } from '../../scripts/api-diff/changes.js';

/** Two versions of an API, and for each audience that breaks, a program that proves it. */
export interface Fixture {
  name: string;
  ids: ChangeId[];
  old: string;
  new: string;
  /** These import the API as `api`. */
  caller?: string;
  adapter?: string;
}

const port = (members: string, rest = '') => `${rest} export interface Port { ${members} }`;
const use = (code: string) => `declare const port: api.Port; ${code};`;
const implement = (members: string) => `class Adapter implements api.Port { ${members} }`;
const value = (members: string) => `export declare class Ref { readonly id: string; ${members} }`;
const level = (members: string) =>
  `export declare const Level: Readonly<{ ${members} }>; export type Level = (typeof Level)[keyof typeof Level];`;
const make = (options: string) =>
  `export interface Settings { ${options} } export declare function make(settings: Settings): void;`;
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
  { name: 'an optional parameter goes', ids: ['optional-parameter-removed'], old: port('get(id: string, n?: number): Promise<string>'), new: port(GET), caller: use(`port.get('a', 1)`) },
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
  { name: 'a type parameter gets a bound', ids: ['unclassified'], old: 'export interface Port<T = number> { get(): T }', new: 'export interface Port<T extends string = string> { get(): T }', caller: 'declare const port: api.Port<number>;', adapter: implement('get() { return 1; }') },
  { name: 'a parameter is renamed', ids: [], old: port(GET), new: port('readonly get: (key: string) => Promise<string>') },
  { name: 'a method becomes a property', ids: [], old: port('get(id: string): Promise<string>'), new: port(GET) },
  { name: 'a type is spelled through an alias', ids: [], old: port(GET), new: `type Id = string; type Get = (id: Id) => Promise<Id>; ${port('readonly get: Get')} export {};` },
  { name: 'a union is reordered', ids: [], old: `export type U = { k: 1 } | { k: 2; a?: 1 } | null;`, new: `export type U = null | { a?: 1; k: 2 } | { k: 1 };` },
  { name: 'a type parameter is renamed', ids: [], old: port('run<T>(work: () => Promise<T>): Promise<T | null>'), new: port('run<R>(work: () => Promise<R>): Promise<R | null>') },
  { name: 'a recursive type stays', ids: [], old: 'type Tree = { kids: Tree[] }; export declare const root: Tree; export {};', new: 'interface Node { kids: Array<Node> } export declare const root: Node; export {};' },
];
