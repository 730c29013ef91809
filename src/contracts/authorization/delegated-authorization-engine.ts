import type { AuthorizationEngine } from './authorization-engine.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';
import type { DelegationChain } from './delegation-chain.js';

/** An engine that can decide whether an actor, such as an agent, may do something for a subject. */
export interface DelegatedAuthorizationEngine extends AuthorizationEngine {
  /**
   * Returns the decision on a query that the chain's actors make for the query's subject. It must never allow what
   * the subject alone is denied.
   */
  readonly checkDelegated: (query: DecisionQuery, chain: DelegationChain) => Promise<Decision>;
}
