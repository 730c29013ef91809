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
  /**
   * Notes that the last act was the owner's. That clears the shortest window, and any that is longer than a day and so
   * limits failures in a row. In the others it only does not count, or an attacker could guess between the owner's successes.
   */
  readonly succeed: () => Promise<unknown>;
}

const DAY = 86_400;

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
  const shortest = Math.min(...limits.map(({ seconds }) => seconds));
  const windows = limits.map(({ max, seconds }) => ({
    max,
    seconds,
    key: keyOf(...name, max, seconds),
    // A store cannot take a count back, so a window that a success does not clear counts its successes apart.
    successes: seconds > shortest && seconds <= DAY ? keyOf('successes', ...name, max, seconds) : null,
  }));
  const stored = async (key: string | null): Promise<number> =>
    key === null ? 0 : fromAdapter(['challenges', 'get'], readStoredCount, await store.get(key));
  const increment = async (key: string, seconds: number): Promise<number> =>
    fromAdapter(
      ['challenges', 'increment'],
      readCount,
      await store.increment(key, clock.now() + seconds * 1000),
    );
  return {
    async lockedFor() {
      const spent = await Promise.all(
        windows.map(async ({ key, successes, max, seconds }) => {
          const count = await stored(key);
          return count < max || count - (await stored(successes)) < max ? 0 : seconds;
        }),
      );
      return Math.max(0, ...spent) || null;
    },
    async take() {
      for (const { key, successes, max, seconds } of windows) {
        const count = await increment(key, seconds);
        // The successes of the last window may outlive it.
        if (count === 1 && successes !== null) await store.delete(successes);
        if (count > max && count - (await stored(successes)) > max) return false;
      }
      return true;
    },
    succeed: () =>
      Promise.all(
        windows.map(({ key, successes, seconds }) =>
          successes === null ? store.delete(key) : increment(successes, seconds),
        ),
      ),
  };
}

/** `get` returns a count as a string, and `null` before the first increment. */
function readStoredCount(value: unknown, place: Place): number {
  return readCount(Number(value), place);
}
