import type { Clock } from '../contracts/index.js';
import type { ChallengeStore } from '../step-up/index.js';
import { readSeed } from './seed.js';

interface Entry {
  readonly value: string;
  readonly expiresAt: number;
}

/**
 * A `ChallengeStore` for tests.
 *
 * @sealed
 */
export class MemoryChallengeStore implements ChallengeStore {
  /** Writes an entry. */
  readonly put: ChallengeStore['put'];
  /** Returns the value under a key, or `null`. */
  readonly get: ChallengeStore['get'];
  /** Adds one to a count, and returns it. */
  readonly increment: ChallengeStore['increment'];
  /** Removes an entry. */
  readonly delete: ChallengeStore['delete'];
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;

  /** Uses the system clock unless you pass another. */
  constructor(options: { readonly clock?: Clock | undefined } = {}) {
    const { clock = Date } = readSeed(options, ['clock']);
    const entries = new Map<string, Entry>();
    let broken = false;

    function store(): Map<string, Entry> {
      if (broken) throw new Error('the challenge store is down');
      return entries;
    }

    function live(key: string): Entry | undefined {
      const entry = store().get(key);
      return entry !== undefined && clock.now() < entry.expiresAt ? entry : undefined;
    }

    this.put = async (key, value, expiresAt) => {
      store().set(key, { value, expiresAt });
    };
    this.get = async (key) => live(key)?.value ?? null;
    this.increment = async (key, expiresAt) => {
      const entry = live(key) ?? { value: '0', expiresAt };
      const count = Number(entry.value) + 1;
      entries.set(key, { ...entry, value: String(count) });
      return count;
    };
    this.delete = async (key) => {
      const wasLive = live(key) !== undefined;
      return entries.delete(key) && wasLive;
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}
