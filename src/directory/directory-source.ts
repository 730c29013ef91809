import type { DirectoryUser } from './directory-user.js';

/**
 * A directory that distinguishes an unknown user from an outage, so that users who have left can be
 * offboarded safely. An account is usable unless it is disabled, expired or deleted.
 *
 * @remarks
 * - SOURCE-1: With the right password, `authenticate` returns a usable account with its email and all its groups.
 * - SOURCE-2: `authenticate` returns `null` for an unknown user, and for a wrong or empty password. A username is matched literally, never as a pattern.
 * - SOURCE-3: `list` yields every usable account exactly once, as `authenticate` would return it.
 * - SOURCE-4: For an account that is not usable, `authenticate` returns `null`, and `list` leaves it out.
 * - SOURCE-5: For an account that is locked out after wrong passwords, `authenticate` returns `null`, but `list` still includes it.
 * - SOURCE-6: Any failure makes the call reject. It never results in `null`, a shorter listing or fewer groups.
 * - SOURCE-7: A `directoryId` belongs to one account, and stays the same when its name or email changes.
 * - SOURCE-8: If it has `groupsNamed`, that returns every group whose common name is one of the names, in any letter case, and whether or not it has members.
 */
export interface DirectorySource {
  /** Returns the user if the password is theirs, and otherwise `null`. */
  readonly authenticate: (username: string, password: string) => Promise<DirectoryUser | null>;
  /**
   * Yields every usable account, in any order. A sync revokes the roles of any member who is missing from it.
   */
  readonly list: () => AsyncIterable<DirectoryUser>;
  /**
   * Returns the distinguished name (DN) of each group whose common name is one of `names`. A short key of `group_map`
   * grants nothing new while two groups have its name, so offer this if users can create groups.
   */
  readonly groupsNamed?: (names: readonly string[]) => Promise<readonly string[]>;
}
