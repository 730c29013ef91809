import type { GrantRevocation, GrantRow, MemberRow, MembershipRow, UserRow } from './rows.js';

/**
 * The reads and writes of one transaction. Each corresponds to one SQL statement, and none is called with an
 * empty array. A lock lasts until the transaction ends. Callers lock the email, then at most one directory id,
 * then at most one member. That fixed order prevents deadlocks.
 */
export interface DirectorySyncTransaction {
  /** Returns the user with this normalized email, or `null`. */
  readonly findUser: (email: string) => Promise<Pick<UserRow, 'id' | 'email' | 'source'> | null>;
  /** Adds a user, and returns the id that the store chose. */
  readonly insertUser: (user: Omit<UserRow, 'id'>) => Promise<string>;
  /** Returns the user's membership of the organization, whatever its source, or `null`. */
  readonly findMembership: (
    organizationId: string,
    userId: string,
  ) => Promise<Pick<MembershipRow, 'source'> | null>;
  /** Adds a membership. */
  readonly insertMembership: (membership: MembershipRow) => Promise<void>;
  /** Returns the active grants of the subject `user:<userId>` in the organization, whatever their source. */
  readonly findActiveGrants: (
    organizationId: string,
    userId: string,
  ) => Promise<readonly Pick<GrantRow, 'privilege_type' | 'privilege_key' | 'source'>[]>;
  /** Adds grants. */
  readonly insertGrants: (grants: readonly GrantRow[]) => Promise<void>;
  /** Revokes grants. The rows stay, for the audit trail. */
  readonly revokeGrants: (revocation: GrantRevocation) => Promise<void>;
  /**
   * Locks a directory id, even one that nobody has yet. It then returns the id of the user whose membership
   * has it, or `null`.
   */
  readonly lockDirectoryId: (organizationId: string, directoryId: string) => Promise<string | null>;
  /**
   * Locks a member, and then reads and returns them. It returns `null` if the user has no directory
   * membership in that organization.
   */
  readonly lockMember: (organizationId: string, userId: string) => Promise<MemberRow | null>;
  /** Sets a membership's `directory_id` and `absent_at`. */
  readonly updateMember: (
    organizationId: string,
    userId: string,
    columns: Pick<MemberRow, 'directory_id' | 'absent_at'>,
  ) => Promise<void>;
  /** Sets a user's `email` and `email_verified_at`. */
  readonly updateUser: (
    userId: string,
    columns: Pick<UserRow, 'email' | 'email_verified_at'>,
  ) => Promise<void>;
  /** Returns whether the user has a membership of another organization, whatever its source. */
  readonly hasOtherMembership: (organizationId: string, userId: string) => Promise<boolean>;
  /**
   * As `lockDirectoryId`, for a config with no organization. There is no membership then, so such ids have a table of
   * their own.
   */
  readonly lockUserDirectoryId: (directoryId: string) => Promise<string | null>;
  /** Returns the user's id in that table, or `null`. */
  readonly findUserDirectoryId: (userId: string) => Promise<string | null>;
  /** Adds a row to that table. */
  readonly insertUserDirectoryId: (userId: string, directoryId: string) => Promise<void>;
}
