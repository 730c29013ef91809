// The inputs and schedules that several suites share.
import { SubjectRef } from '../../contracts/index.js';

export const SECOND = 1000;
/** The longest timeout that a session can have, in seconds. */
export const LONGEST = 400 * 24 * 3600;

export const ADA = new SubjectRef('user', '7');
export const BOB = new SubjectRef('user', '8');

/** Different subjects, which a sloppy key, cast, pattern or collation takes for one another. */
export const NEAR_SUBJECTS: readonly SubjectRef[] = [
  ADA,
  new SubjectRef('group', '7'),
  new SubjectRef('service_account', '7'),
  ...['07', '70', '17', '7 ', '7:1', '7#member', '*', '%', '_', 'ada', 'Ada', 'adá'].map(
    (id) => new SubjectRef('user', id),
  ),
];

/** Ids that nothing was stored under, but that a pattern or a plain object finds something for. */
export const UNKNOWN_IDS = ['no-such-id-0123456789', '*', '%', 'constructor', '__proto__'];

/** Makes `count` calls at once. */
export function together<T>(count: number, call: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => call(index)));
}

/** For a call that the contract lets either resolve or reject. */
export async function settle<T>(call: () => Promise<T>): Promise<T | undefined> {
  try {
    return await call();
  } catch {
    return undefined;
  }
}

type Call = () => Promise<unknown>;

/** Ways to run two calls at once: each first, with a head start of up to 8 turns of the promise queue. */
export const RACES: readonly ((a: Call, b: Call) => Promise<unknown>)[] = [0, 1, 2, 3, 5, 8].flatMap(
  (turns) => [
    (a: Call, b: Call) => Promise.all([a(), after(turns, b)]),
    (a: Call, b: Call) => Promise.all([b(), after(turns, a)]),
  ],
);

async function after(turns: number, call: Call): Promise<unknown> {
  for (let turn = 0; turn < turns; turn++) await Promise.resolve();
  return call();
}

/** Text with one character changed at a few places in turn, and cut short. Hex stays hex, and base64 stays base64. */
export function alterations(text: string): string[] {
  // The last character of a base64 run has spare bits, so changing it may change nothing.
  const places = [...text.matchAll(/[a-z\d](?=[a-z\d]{2})/gi)].map(({ index }) => index);
  const changed = [0.2, 0.5, 0.8, 1].flatMap((share) => {
    const at = places[Math.floor(share * (places.length - 1))];
    return at === undefined ? [] : text.slice(0, at) + (text[at] === '2' ? '3' : '2') + text.slice(at + 1);
  });
  return [...changed, text.slice(0, text.length >> 1), ''].filter((altered) => altered !== text);
}

/** A record as it comes back from storage. */
export function stored<T>(record: T): T {
  return JSON.parse(JSON.stringify(record)) as T;
}
