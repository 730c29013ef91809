// The inputs that several suites share.
import { SubjectRef } from '../../contracts/index.js';

export const SECOND = 1000;
/** The longest timeout that a session can have, in seconds. */
export const LONGEST = 400 * 24 * 3600;

/** More rows than a page holds by default, in most stores. */
export const MANY = 1100;

export const ADA = new SubjectRef('user', '7');
export const BOB = new SubjectRef('user', '8');

/** Different subjects, which a sloppy key, cast, pattern or collation takes for one another. */
export const NEAR_SUBJECTS: readonly SubjectRef[] = [
  ADA,
  new SubjectRef('group', '7'),
  new SubjectRef('service_account', '7'),
  ...[
    '07',
    '7.0',
    '70',
    '17',
    '7 ',
    '7:1',
    '7#member',
    '%37',
    '$',
    '$$',
    '*',
    '%',
    '_',
    'ada',
    'Ada',
    'adá',
    'ada\u0301',
    ...['1', '2'].map((end) => long(end)),
  ].map((id) => new SubjectRef('user', id)),
];

/** Ids that nothing was stored under, but that a pattern or a plain object finds something for. */
export const UNKNOWN_IDS = ['no-such-id-0123456789', '*', '%', 'constructor', '__proto__'];

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Ids that a prefix, a pattern, a trim or a collation takes for a generated one. */
export function nearIds(id: string): string[] {
  // A database may read a UUID in either case. Any other id is exact.
  const cased = UUID.test(id) ? [] : [id.toUpperCase(), id.toLowerCase()];
  const start = id.slice(0, -1);
  const changed = start + (id.endsWith('2') ? '3' : '2');
  return [
    start,
    id.slice(1),
    changed,
    `${id}0`,
    `${id} `,
    `${start}_`,
    `${start}%`,
    `${start}*`,
    ...cased,
  ].filter((near) => near !== id);
}

/** Names that a prefix, a pattern, a trim or a collation takes for `name`, which may itself hold `_` or `.`. */
export function nearNames(name: string): string[] {
  const start = name.slice(0, -1);
  const near = [
    start,
    name.slice(1),
    `${name}0`,
    `${name} `,
    name.toUpperCase(),
    name.replace(/[_.]/g, 'x'),
    `${start}_`,
    `${start}.`,
    `${start}%`,
    `${start}*`,
    '%',
    '*',
  ];
  return [...new Set(near)].filter((other) => other !== name);
}

/** A name of 200 characters. Two of them differ only in their ends, which a short column cuts off. */
export function long(end: string | number, prefix = ''): string {
  return prefix + String(end).padStart(200 - prefix.length, 'n');
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** A record as it comes back from storage. */
export function stored<T>(record: T): T {
  return JSON.parse(JSON.stringify(record)) as T;
}
