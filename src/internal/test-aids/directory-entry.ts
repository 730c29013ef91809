/** A person in a directory under test, as plain data. */
export interface DirectoryEntry {
  /** The login name. */
  readonly username: string;
  /** The password. */
  readonly password: string;
  /** The email. */
  readonly email: string;
  /** The names of their groups. */
  readonly groups: readonly string[];
}
