import type { SubjectRef } from '../contracts/index.js';
import type { DelegationGrant } from './delegation-grant.js';

/**
 * Stores what users have consented to. A grant can be revoked, but never widened or extended.
 *
 * @remarks
 * - GRANT-1: `find` returns the grant that was created with exactly that id, and `null` for any other id.
 * - GRANT-2: `create` rejects an id that is in use, even in a race or after a revocation, and leaves the stored grant unchanged.
 * - GRANT-3: `listFor` yields every grant of exactly that user once, whatever its status.
 * - GRANT-4: `listActive` yields exactly the grants from that user to that agent that are usable now, once each.
 * - GRANT-5: `revoke` keeps the grant, and sets its status to `revoked`, with the time and who revoked it. It changes no other grant, and does nothing for one that is unknown or already revoked.
 * - GRANT-6: When the store fails, every member rejects. A list must not look empty or complete.
 */
export interface DelegationGrantStore {
  /** Stores a new grant. */
  readonly create: (grant: DelegationGrant) => Promise<void>;
  /** Returns the grant with this id, whatever its status, or `null`. */
  readonly find: (id: string) => Promise<DelegationGrant | null>;
  /** Yields all of a user's grants, in any order. */
  readonly listFor: (user: SubjectRef) => AsyncIterable<DelegationGrant>;
  /** Yields the grants from a user to an agent that are usable now, in any order. */
  readonly listActive: (user: SubjectRef, agent: SubjectRef) => AsyncIterable<DelegationGrant>;
  /** Revokes a grant for good. It does not check that `by` may do so, and so the caller must. */
  readonly revoke: (id: string, by: SubjectRef) => Promise<void>;
}
