/**
 * Stores the challenges and the rate-limit counts of a step-up. Each member is one atomic
 * operation on one key. A key is a string of up to 2,000 characters, and times are milliseconds since the
 * Unix epoch. The store is responsible for purging expired entries.
 *
 * @remarks
 * - CHALLENGESTORE-1: `get` returns the string that was last put under that exact key, and `null` for any other key.
 * - CHALLENGESTORE-2: At and after its `expiresAt`, every member treats an entry as absent.
 * - CHALLENGESTORE-3: `increment` adds one and returns the count, and `get` returns that count as a string. Concurrent increments are all counted, and each returns a different count.
 * - CHALLENGESTORE-4: The first `increment` of a key returns 1 and sets the entry's `expiresAt`. Later increments do not change that expiry.
 * - CHALLENGESTORE-5: `delete` removes only that entry. It returns `true` for the one call that removed it, even in a race.
 * - CHALLENGESTORE-6: When the store fails, every member rejects.
 */
export interface ChallengeStore {
  /**
   * Writes an entry, and replaces any entry under that key. The value may contain a secret, such as a code
   * that was sent to the user.
   */
  readonly put: (key: string, value: string, expiresAt: number) => Promise<void>;
  /** Returns the value under a key, or `null`. */
  readonly get: (key: string) => Promise<string | null>;
  /**
   * Adds one to a count, and returns the new count. It is never called with a key that `put` is called with.
   */
  readonly increment: (key: string, expiresAt: number) => Promise<number>;
  /** Removes an entry, and returns whether there was one. */
  readonly delete: (key: string) => Promise<boolean>;
}
