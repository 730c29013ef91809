import type { AuthorizationEngine } from './authorization-engine.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';
import type { DelegationChain } from './delegation-chain.js';

/**
 * An engine that can decide whether an actor, such as an agent, may do something for a subject.
 * `createDelegatedEngine` in `iam-contracts/delegation` makes one from any engine.
 *
 * @remarks
 * - DELEGATED-1: `checkDelegated` allows a query only if the policy allows it for the subject and for each actor, and no actor is the subject.
 * - DELEGATED-2: Every actor must be registered and active, and its `maxScopes` must cover the permission.
 * - DELEGATED-3: A usable grant from the subject to the last actor must cover the permission. If the grant names an organization, the query must name the same one.
 * - DELEGATED-4: If the chain cites a grant, only that grant counts. A chain of several actors must cite one.
 * - DELEGATED-5: A failure makes the decision unavailable, and never makes `checkDelegated` reject. A deny overrides a failure, which overrides a step-up, which overrides an allow.
 * - DELEGATED-6: A revocation, a suspension or an expiry holds at the next check.
 * - DELEGATED-7: `check` allows a registered subject that is not a `user` only if it is active, and both its `maxScopes` and its `ownScopes` cover the permission. It denies a subject of the type `agent` that is not registered.
 * - DELEGATED-8: A deny has `delegationEnded` if an actor is not active, if the cited grant is unknown, unusable or between others, or if none is cited and none is usable. A deny within a live consent does not.
 */
export interface DelegatedAuthorizationEngine extends AuthorizationEngine {
  /**
   * Returns the decision on a query that the chain's actors make for the query's subject. It must never allow what
   * the subject alone is denied.
   */
  readonly checkDelegated: (query: DecisionQuery, chain: DelegationChain) => Promise<Decision>;
}
