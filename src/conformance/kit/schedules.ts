// The ways in which the checks let calls overlap.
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

/** Ways to run two calls at once: each first, with a head start of up to 8 turns of the promise queue. */
export const RACES: readonly ((a: Call, b: Call) => Promise<unknown>)[] = [0, 1, 2, 3, 5, 8].flatMap(
  (turns) => [
    (a: Call, b: Call) => Promise.all([a(), after(turns, b)]),
    (a: Call, b: Call) => Promise.all([b(), after(turns, a)]),
  ],
);

async function after<T>(turns: number, call: () => Promise<T>): Promise<T> {
  for (let turn = 0; turn < turns; turn++) await Promise.resolve();
  return call();
}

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

/** Breaks a back end while calls are at different stages of their work, and gives what each resolved to. */
export async function breakUnder<T>(breakBackend: () => unknown, call: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  const attempt = (): Promise<unknown> => settle(async () => results.push(await call()));
  const early = times(8, (index) => after(index * 2, attempt));
  await Promise.race(early);
  const late = times(8, (index) => after(index, attempt));
  await after(8, async () => breakBackend());
  await Promise.all([...early, ...late, attempt()]);
  return results;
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
