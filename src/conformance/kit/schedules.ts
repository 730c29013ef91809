// The ways in which the checks let calls overlap.
import { collect } from './expect.js';
import { times } from './probes.js';

/** Makes `count` calls at once. */
export function together<T>(count: number, call: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(times(count, call));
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

// Taken now, before a test can swap in timers that never fire. Browsers have no `setImmediate`.
const { setTimeout, clearTimeout } = globalThis;
const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };

/** An adapter's round trip may be a turn of the promise queue, a tick of the event loop, or a millisecond or so. */
const PAUSES = {
  turn: (): Promise<void> => Promise.resolve(),
  tick: (): Promise<void> => new Promise((wake) => (setImmediate ? setImmediate(wake) : wake())),
  millisecond: (): Promise<void> => new Promise((wake) => setTimeout(wake, 1)),
};

const HEAD_STARTS = [
  ...[0, 1, 2, 3, 5, 8].map((count) => [count, PAUSES.turn] as const),
  ...[1, 2, 3, 4].map((count) => [count, PAUSES.tick] as const),
  ...[1, 2].map((count) => [count, PAUSES.millisecond] as const),
];

/** Ways to run two calls at once: each first, with a head start of a few pauses. */
export const RACES: readonly ((a: Call, b: Call) => Promise<unknown>)[] = HEAD_STARTS.flatMap(
  ([count, pause]) => {
    async function later(call: Call): Promise<unknown> {
      for (let done = 0; done < count; done++) await pause();
      return call();
    }
    return [
      (a: Call, b: Call) => Promise.all([a(), later(b)]),
      (a: Call, b: Call) => Promise.all([b(), later(a)]),
    ];
  },
);

/** Makes a call for each item, 100 at a time, so that none waits long for a connection. */
export async function inWaves<Item, T>(
  items: readonly Item[],
  call: (item: Item) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  while (results.length < items.length)
    results.push(...(await Promise.all(items.slice(results.length, results.length + 100).map(call))));
  return results;
}

/** Probes all items at once, which shows calls that are merged by a part of their input, and then each alone, in reverse. */
export async function atOnceAndInTurn<Item>(
  items: readonly Item[],
  probe: (item: Item) => Promise<unknown>,
): Promise<void> {
  await inWaves(items, probe);
  for (const item of [...items].reverse()) await probe(item);
}

/** Breaks a back end while calls are at different stages of their work, and gives what each resolved to. */
export async function breakUnder<T>(breakBackend: () => unknown, call: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  const attempt = (): Promise<unknown> => settle(async () => results.push(await call()));
  const startedAt = Date.now();
  await attempt();
  // A remote back end takes longer than the fixed pauses, so some calls also start at each tenth of the time that one takes.
  const tenth = Math.floor((Date.now() - startedAt) / 10);
  const attempts: Promise<unknown>[] = [];
  for (const [count, pause] of [
    [tenth > 0 ? 10 : 0, () => new Promise((wake) => setTimeout(wake, tenth))],
    [3, PAUSES.millisecond],
    [6, PAUSES.tick],
    [8, PAUSES.turn],
  ] as const) {
    for (let done = 0; done < count; done++) {
      attempts.push(attempt());
      await pause();
    }
  }
  await breakBackend();
  await Promise.all([...attempts, attempt()]);
  return results;
}

/** As `breakUnder`, for probes that state their own expectations. It rejects if any of them does. */
export async function throughFailure(breakBackend: () => unknown, ...probes: Call[]): Promise<void> {
  const outcomes = await breakUnder(breakBackend, () => Promise.allSettled(probes.map((probe) => probe())));
  for (const outcome of outcomes.flat()) if (outcome.status === 'rejected') throw outcome.reason;
}

/** Breaks a back end once a list has given its first item. It gives the items, or `null` if the list then rejected. */
export async function breakDuring<T>(
  breakBackend: () => unknown,
  list: AsyncIterable<T>,
): Promise<T[] | null> {
  const items: T[] = [];
  try {
    for await (const item of list) {
      if (items.push(item) === 1) await breakBackend();
      if (items.length > 5000) break;
    }
    return items;
  } catch (error) {
    if (items.length === 0) throw error;
    return null;
  }
}

/**
 * Reads a list to its end, and calls `write` with the first item before it asks for the second.
 * A store may hold a lock while it lists, so the list waits only briefly for the write.
 */
export async function writeDuring<T>(
  list: AsyncIterable<T>,
  write: (first: T) => Promise<unknown>,
): Promise<T[]> {
  let written: Promise<unknown> | undefined;
  async function* interrupted(): AsyncIterable<T> {
    for await (const item of list) {
      yield item;
      if (written !== undefined) continue;
      written = write(item);
      let timer: ReturnType<typeof setTimeout> | undefined;
      await Promise.race([written, new Promise((wake) => (timer = setTimeout(wake, 1000)))]).finally(() =>
        clearTimeout(timer),
      );
    }
  }
  const items = await collect(interrupted());
  await written;
  return items;
}
