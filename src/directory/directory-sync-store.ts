import type { DirectoryStore, DirectoryTransaction, UserRow } from './directory-store.js';

/** A user whose membership of an organization has the source `directory`. */
export interface MemberRow {
  /** The store's id for the user. */
  readonly user_id: string;
  /** The user's email. */
  readonly email: string;
  /** Their id in the directory, once a login or a sync has seen one. */
  readonly directory_id: string | null;
  /** When a sync found them absent, unless they were matched since. */
  readonly absent_at: string | null;
}

/**
 * A transaction that can follow a member through a change of email. Locks last until it ends. They are always taken in the
 * order email, directory id, member, and one of each at most, so they cannot deadlock.
 */
export interface DirectorySyncTransaction extends DirectoryTransaction {
  /** Locks a directory id, whether or not anyone has it. It then gives the user whose membership does. */
  readonly lockDirectoryId: (organizationId: string, directoryId: string) => Promise<string | null>;
  /** Locks a member, and then reads them. `null` for a user with no directory membership there. */
  readonly lockMember: (organizationId: string, userId: string) => Promise<MemberRow | null>;
  /** Sets both columns of a membership. */
  readonly updateMember: (
    organizationId: string,
    userId: string,
    columns: Pick<MemberRow, 'directory_id' | 'absent_at'>,
  ) => Promise<void>;
  /** Sets both columns of a user. */
  readonly updateUser: (
    userId: string,
    columns: Pick<UserRow, 'email' | 'email_verified_at'>,
  ) => Promise<void>;
  /** Whether the user has a membership of another organization, whatever its source. */
  readonly hasOtherMembership: (organizationId: string, userId: string) => Promise<boolean>;
}

/**
 * A store that knows members by their directory id, and can list them for {@link syncDirectory}.
 *
 * @remarks
 * - SYNCSTORE-1: `listMembers` gives each directory member of the organization once, with their active directory roles.
 * - SYNCSTORE-2: An update is read back, changes no other row, and is undone with its transaction.
 * - SYNCSTORE-3: A directory id is exact, and one member's at most in each organization: a write that repeats it rejects.
 * - SYNCSTORE-4: Transactions that lock one directory id, or one member, do not interleave, whatever their emails.
 * - SYNCSTORE-5: `hasOtherMembership` counts that user's memberships of other organizations, whatever their source.
 * - SYNCSTORE-6: A list that failed rejects.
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
  /** The members, absent ones too, in any order. `roles` are the keys of their active grants of the type `role` and the source `directory`. */
  readonly listMembers: (
    organizationId: string,
  ) => AsyncIterable<MemberRow & { readonly roles: readonly string[] }>;
}
