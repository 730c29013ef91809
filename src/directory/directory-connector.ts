import type { DirectoryUser } from './directory-user.js';

/**
 * A source of users and their groups, such as LDAP.
 *
 * @remarks
 * - CONNECTOR-1: A known user comes with their email and all their groups, by name or with the right password.
 * - CONNECTOR-2: An unknown user, or a wrong or empty password, gives `null`. A username is text, never a pattern.
 * - CONNECTOR-3: A failed transport gives `null`.
 * - CONNECTOR-4: A failed group look-up gives `null` or rejects. A list of groups that is empty or short would revoke the user's roles.
 */
export interface DirectoryConnector {
  /** The user, if the password is theirs. */
  readonly authenticate: (username: string, password: string) => Promise<DirectoryUser | null>;
  /** The user, with no proof of who asks. Never log in with it. To sync, use a {@link DirectorySource}: here `null` may be an outage. */
  readonly find: (username: string) => Promise<DirectoryUser | null>;
}
