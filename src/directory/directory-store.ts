/** A row of the users table. Every time in a row is an RFC 3339 string. */
export interface UserRow {
  /** The store's id for the user. */
  readonly id: string;
  /** Trimmed, and lower-cased in ASCII. */
  readonly email: string;
  /** The display name. */
  readonly name: string | null;
  /** When the email became verified, if it is. */
  readonly email_verified_at: string | null;
  /** `directory` for a user that a directory login created. */
  readonly source?: string | null;
}

/** A user's membership of an organization. There is one at most for each pair. */
export interface MembershipRow {
  /** The organization. */
  readonly organization_id: string;
  /** The user. */
  readonly user_id: string;
  /** What created the membership. A directory login links to the user only if this is `directory`. */
  readonly source: string;
  /** When it began. */
  readonly joined_at: string;
  /** The member's id in the directory. Only a {@link DirectorySyncStore} keeps it. */
  readonly directory_id?: string | null;
  /** When a sync found the member absent. Only a {@link DirectorySyncStore} keeps it. */
  readonly absent_at?: string | null;
}

/** A privilege that was granted to a subject in an organization. */
export interface GrantRow {
  /** The organization. */
  readonly organization_id: string;
  /** Such as `user`. */
  readonly subject_type: string;
  /** The subject's id. */
  readonly subject_id: string;
  /** Such as `role`. */
  readonly privilege_type: string;
  /** The privilege's full key. */
  readonly privilege_key: string;
  /** What granted it, such as `directory` or `manual`. */
  readonly source: string;
  /** When it began. */
  readonly valid_from: string;
  /** `null` while it is active. */
  readonly revoked_at: string | null;
  /** Why it was revoked. */
  readonly revoked_reason: string | null;
}

/**
 * One `UPDATE` of the grants. It selects the active rows that match every field except `revoked_at` and
 * `revoked_reason`, and sets those two.
 */
export interface GrantRevocation extends Pick<
  GrantRow,
  'organization_id' | 'subject_type' | 'subject_id' | 'privilege_type' | 'source'
> {
  /** A row's `privilege_key` must be one of these. */
  readonly privilege_keys: readonly string[];
  /** The value to set. */
  readonly revoked_at: string;
  /** The value to set. */
  readonly revoked_reason: string;
}

/**
 * The reads and writes of one transaction. Each corresponds to one SQL statement, and none is called with an
 * empty array.
 */
export interface DirectoryTransaction {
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
}

/**
 * Stores the users, memberships and grants that directory logins create.
 *
 * @remarks
 * - STORE-1: What was written can be read back, in that transaction and in later ones, and only under its exact keys.
 * - STORE-2: A transaction is all or nothing. If its `work` rejects, the transaction rejects and keeps no write.
 * - STORE-3: Two transactions for one email do not interleave, even before the user exists.
 * - STORE-4: `revokeGrants` affects only the active grants that match its argument's organization, subject, privilege and source, and keeps their rows.
 */
export interface DirectoryStore {
  /**
   * Runs `work` in one transaction, while it holds a lock on `email`, and returns its result.
   * A store may roll back and run `work` again, as after a serialization failure, so `work` must have no other effect.
   */
  readonly transaction: <T>(
    email: string,
    work: (transaction: DirectoryTransaction) => Promise<T>,
  ) => Promise<T>;
}
