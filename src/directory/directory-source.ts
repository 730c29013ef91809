import type { DirectoryUser } from './directory-user.js';

/**
 * A directory that tells "no such user" from "I cannot answer", so that a leaver can be offboarded safely.
 * An account is usable unless it is disabled, expired or deleted.
 *
 * @remarks
 * - SOURCE-1: With the right password, a usable account comes with its email and all its groups.
 * - SOURCE-2: An unknown user, or a wrong or empty password, gives `null`. A username is text, never a pattern.
 * - SOURCE-3: `list` gives every usable account once, as `authenticate` would.
 * - SOURCE-4: An account that is not usable gives `null`, and is not listed.
 * - SOURCE-5: An account that is locked out after wrong passwords gives `null`, and stays listed.
 * - SOURCE-6: Any failure rejects. It is never `null`, a shorter listing or fewer groups.
 * - SOURCE-7: A `directoryId` belongs to one account, and outlives a new name and email.
 */
export interface DirectorySource {
  /** The user, if the password is theirs. */
  readonly authenticate: (username: string, password: string) => Promise<DirectoryUser | null>;
  /** Every usable account, in any order. Whoever is missing from it loses their roles. */
  readonly list: () => AsyncIterable<DirectoryUser>;
}
