// Sequences that nobody chose. They are the same on every run, so a failure can be repeated.
import { Mismatch } from './expect.js';

export interface Dice {
  readonly below: (limit: number) => number;
  readonly pick: <T>(items: readonly T[]) => T;
}

/** The generator of Park and Miller. */
export function diceOf(seed: number): Dice {
  let state = seed * 7919;
  const below = (limit: number): number => (state = (state * 48_271) % 2_147_483_647) % limit;
  return { below, pick: <T>(items: readonly T[]) => items[below(items.length)] as T };
}

/** Acts on an adapter and on the model of it, and says what it did. */
export type Move = () => Promise<string>;

/** Makes random moves, and lets `compare` hold the adapter to the model after each. A failure names the last few. */
export async function walk(
  dice: Dice,
  length: number,
  moves: readonly Move[],
  compare: () => Promise<unknown>,
): Promise<void> {
  const done: string[] = [];
  try {
    while (done.length < length) {
      done.push(await dice.pick(moves)());
      await compare();
    }
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    throw new Mismatch(
      `${error.message}, after ${done.length} moves that ended: ${done.slice(-4).join('; ')}`,
    );
  }
}
