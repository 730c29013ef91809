import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import type { MemberRow } from './rows.js';

/**
 * Stores the users, memberships and grants that directory logins create. It knows each member by their directory
 * id, so that a reused email cannot take an account, and it can list them for {@link syncDirectory}.
 *
 * @remarks
 * - STORE-1: What was written can be read back, in that transaction and in later ones, and only under its exact keys.
 * - STORE-2: A transaction is all or nothing. If its `work` rejects, the transaction rejects and keeps no write.
 * - STORE-3: Two transactions for one email do not interleave, even before the user exists.
 * - STORE-4: `revokeGrants` affects only the active grants that match its argument's organization, subject, privilege and source, and keeps their rows.
 * - SYNCSTORE-1: `listMembers` yields each directory member of the organization exactly once, with their active directory roles.
 * - SYNCSTORE-2: An update can be read back, changes no other row, and is rolled back with its transaction.
 * - SYNCSTORE-3: A directory id is compared exactly, and belongs to at most one member in each organization. A write that would duplicate it rejects.
 * - SYNCSTORE-4: Transactions that lock the same directory id, or the same member, do not interleave, even if their emails differ.
 * - SYNCSTORE-5: `hasOtherMembership` counts that user's memberships of other organizations, whatever their `source` column says.
 * - SYNCSTORE-6: When the store fails, `listMembers` rejects.
 * - SYNCSTORE-7: `listMembers` and `lockMember` give each member's `revocations`, which is the number of their revoked directory roles in that organization.
 * - SYNCSTORE-8: The ids of users with no organization are kept apart from those of members, and are rolled back with their transaction. Each is compared exactly, belongs to at most one user, and is locked as a member's is.
 */
export interface DirectorySyncStore {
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
