// The rows of a `DirectorySyncStore`.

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
  /** The member's id in the directory. */
  readonly directory_id?: string | null;
  /** When a sync found the member absent. */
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

/** A user whose membership of an organization has the source `directory`. */
export interface MemberRow {
  /** The store's id for the user. */
  readonly user_id: string;
  /** The user's email. */
  readonly email: string;
  /** Their id in the directory, once a login or a sync has seen one. */
  readonly directory_id: string | null;
  /** When a sync found them missing from the directory. It is reset to `null` when they are found again. */
  readonly absent_at: string | null;
  /**
   * How many of their grants in the organization are revoked, and have the type `role` and the source `directory`. It shows
   * a sync that their roles changed, even if they are the same again.
   */
  readonly revocations: number;
}
