/**
 * Where {@link createStepUpProvider} keeps challenges and counts. Each member is one atomic statement on one key.
 * A key is text of up to 2,000 characters. Times are epoch milliseconds. Purging what has expired is the store's job.
 *
 * @remarks
 * - CHALLENGESTORE-1: `get` gives the text that was last put under that exact key, and `null` for any other key.
 * - CHALLENGESTORE-2: From its `expiresAt` on, an entry is gone for every member.
 * - CHALLENGESTORE-3: `increment` adds one and gives the count, which `get` gives as text. No race loses or repeats a count.
 * - CHALLENGESTORE-4: A count starts at 1 with the given `expiresAt`, and later increments do not move that.
 * - CHALLENGESTORE-5: `delete` removes that entry alone. It is `true` for the one call that removed it, even in a race.
 * - CHALLENGESTORE-6: When the store fails, every member rejects.
 */
export interface ChallengeStore {
  /** Writes an entry, in place of any other under the key. The text may hold a secret, such as an emailed code. */
  readonly put: (key: string, value: string, expiresAt: number) => Promise<void>;
  /** Reads an entry. */
  readonly get: (key: string) => Promise<string | null>;
  /** Counts. It is never given a key that `put` is given. */
  readonly increment: (key: string, expiresAt: number) => Promise<number>;
  /** Removes an entry, and says whether there was one. */
  readonly delete: (key: string) => Promise<boolean>;
}
