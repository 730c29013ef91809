import type {
  Decision,
  DecisionQuery,
  DelegatedAuthorizationEngine,
  DelegationChain,
  FilteringAuthorizationEngine,
  PermittedIds,
} from '../contracts/index.js';

/**
 * What `createDelegatedEngine` returns.
 *
 * @sealed
 */
export interface DelegatedEngine extends DelegatedAuthorizationEngine {
  /**
   * Returns what `checkDelegated` would for each query, in order. It reads each agent and each consent once, and asks
   * the inner engine in batches. After a batch in which that engine fails, the remaining queries are unavailable.
   */
  readonly checkAllDelegated: (
    queries: readonly DecisionQuery[],
    chain: DelegationChain,
  ) => Promise<readonly Decision[]>;
}

/**
 * What `createDelegatedEngine` returns for an engine that has `permittedIds`.
 *
 * @sealed
 */
export interface FilteringDelegatedEngine extends DelegatedEngine, FilteringAuthorizationEngine {
  /**
   * Returns the ids that the subject and every actor may all use. If the registry or the consent does not allow the
   * query, that deny is the refusal. It rejects with the code `unsupported` and the reason `delegation_unsupported` if
   * `checkDelegated` was replaced, or if the inner engine has one of its own.
   */
  readonly permittedIdsDelegated: (
    query: DecisionQuery,
    chain: DelegationChain,
    resourceType: string,
  ) => Promise<PermittedIds>;
}
