import type { Clock } from '../contracts/index.js';
import { fromAdapter, type Place } from '../internal/errors/refuse.js';
import { readCount } from '../internal/values/read-scalar.js';
import type { ChallengeStore } from './challenge-store.js';

/** Allows at most `max` events in a window of `seconds`. The window starts with the first event. */
export interface RateLimit {
  /** The number of events, as a positive integer. */
  readonly max: number;
  /** The window in seconds, from 1 to 34,560,000 (400 days). */
  readonly seconds: number;
}

/** The counts of one kind of act, such as one subject's guesses with one method. */
export interface Counter {
  /** The seconds of the longest window whose limit is reached, or `null` if there is none. It counts nothing. */
  readonly lockedFor: () => Promise<number | null>;
  /** Counts one act, and says whether it is within every limit. A limit that refuses it spares the later ones. */
  readonly take: () => Promise<boolean>;
  readonly clear: () => Promise<unknown>;
}

/** As JSON, no part can run into the next. */
export function keyOf(...parts: (string | number)[]): string {
  return JSON.stringify(parts);
}

export function counterOn(
  store: ChallengeStore,
  clock: Clock,
  limits: readonly RateLimit[],
  name: readonly string[],
): Counter {
  const windows = limits.map(({ max, seconds }) => ({ max, seconds, key: keyOf(...name, max, seconds) }));
  return {
    async lockedFor() {
      const spent = await Promise.all(
        windows.map(async ({ key, max, seconds }) =>
          fromAdapter(['challenges', 'get'], readStoredCount, await store.get(key)) < max ? 0 : seconds,
        ),
      );
      return Math.max(...spent) || null;
    },
    async take() {
      for (const { key, max, seconds } of windows) {
        const count = await store.increment(key, clock.now() + seconds * 1000);
        if (fromAdapter(['challenges', 'increment'], readCount, count) > max) return false;
      }
      return true;
    },
    clear: () => Promise.all(windows.map(({ key }) => store.delete(key))),
  };
}

/** `get` returns a count as a string, and `null` before the first increment. */
function readStoredCount(value: unknown, place: Place): number {
  return readCount(Number(value), place);
}
