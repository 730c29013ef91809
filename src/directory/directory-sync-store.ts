import type { DirectoryStore, DirectoryTransaction, UserRow } from './directory-store.js';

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
}

/**
 * A transaction that can identify a member by their directory id, even after their email changes. A lock
 * lasts until the transaction ends. Callers lock the email, then at most one directory id, then at most one
 * member. That fixed order prevents deadlocks.
 */
export interface DirectorySyncTransaction extends DirectoryTransaction {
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
}

/**
 * A store that knows members by their directory id, and can list them for {@link syncDirectory}.
 *
 * @remarks
 * - SYNCSTORE-1: `listMembers` yields each directory member of the organization exactly once, with their active directory roles.
 * - SYNCSTORE-2: An update can be read back, changes no other row, and is rolled back with its transaction.
 * - SYNCSTORE-3: A directory id is compared exactly, and belongs to at most one member in each organization. A write that would duplicate it rejects.
 * - SYNCSTORE-4: Transactions that lock the same directory id, or the same member, do not interleave, even if their emails differ.
 * - SYNCSTORE-5: `hasOtherMembership` counts that user's memberships of other organizations, whatever their `source` column says.
 * - SYNCSTORE-6: When the store fails, `listMembers` rejects.
 */
export interface DirectorySyncStore extends DirectoryStore {
  /**
   * Runs `work` in one transaction, while it holds a lock on `email`, and returns its result.
   * A store may roll back and run `work` again, as after a serialization failure, so `work` must have no other effect.
   */
  readonly transaction: <T>(
    email: string,
    work: (transaction: DirectorySyncTransaction) => Promise<T>,
  ) => Promise<T>;
  /**
   * Yields the organization's directory members in any order, including absent ones. `roles` holds the keys
   * of their active grants whose type is `role` and whose source is `directory`.
   */
  readonly listMembers: (
    organizationId: string,
  ) => AsyncIterable<MemberRow & { readonly roles: readonly string[] }>;
}
