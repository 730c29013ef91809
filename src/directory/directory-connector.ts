import type { DirectoryUser } from './directory-user.js';

/**
 * Looks up users and their groups in a directory such as LDAP. Prefer {@link DirectorySource}, which can tell
 * an outage from a wrong password.
 *
 * @remarks
 * - CONNECTOR-1: For a known user, `find` returns their email and all their groups, and so does `authenticate` with the right password.
 * - CONNECTOR-2: The result is `null` for an unknown user, and for a wrong or empty password. A username is matched literally, never as a pattern.
 * - CONNECTOR-3: When the connection to the directory fails, the result is `null`.
 * - CONNECTOR-4: When the groups cannot be read, the call returns `null` or rejects. An empty or incomplete array of groups would revoke the user's roles.
 */
export interface DirectoryConnector {
  /** Returns the user if the password is theirs, and otherwise `null`. */
  readonly authenticate: (username: string, password: string) => Promise<DirectoryUser | null>;
  /**
   * Returns the user without checking a password, so never use it to log someone in. It also returns `null`
   * in an outage, so use a {@link DirectorySource} for a sync.
   */
  readonly find: (username: string) => Promise<DirectoryUser | null>;
}
