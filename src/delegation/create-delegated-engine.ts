import { replacedCheck, tiedTo } from '../common/replaced-check.js';
import {
  Decision,
  DecisionQuery,
  DelegationChain,
  type BatchAuthorizationEngine,
  type DelegatedAuthorizationEngine,
} from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { checkDelegated } from './check-delegated.js';
import { readSetup, type CreateDelegatedEngineOptions } from './engine-options.js';
import { plainMembers } from './plain-members.js';

const AROUND_CHECK =
  'check was replaced and checkDelegated was not, so wrap the engine before createDelegatedEngine';

/**
 * Returns an engine that also decides for agents. An agent may do only what the user, every actor and the user's
 * consent all allow. Nothing is cached, so a revocation holds at the next check.
 *
 * @throws A `ContractError` if an option is malformed, or if `agents` or `grants` is missing.
 *
 * @example
 * ```ts
 * const guard = createGuard({ engine: createDelegatedEngine({ engine, agents, grants, onError: console.error }) });
 * ```
 */
export function createDelegatedEngine(
  options: CreateDelegatedEngineOptions & { readonly engine: BatchAuthorizationEngine },
): DelegatedAuthorizationEngine & BatchAuthorizationEngine;
/** Does the same for an engine without `checkAll`. The result has none either. */
export function createDelegatedEngine(options: CreateDelegatedEngineOptions): DelegatedAuthorizationEngine;
export function createDelegatedEngine(options: CreateDelegatedEngineOptions): DelegatedAuthorizationEngine {
  const setup = readSetup(options);
  const { checkAll, ...members } = plainMembers(setup);
  async function delegated(this: unknown, query: DecisionQuery, chain: DelegationChain): Promise<Decision> {
    if (replacedCheck(this, members.check) !== null) return Decision.deny({ explanation: [AROUND_CHECK] });
    return checkDelegated(
      setup,
      readValue(DecisionQuery, query, 'query'),
      readValue(DelegationChain, chain, 'chain'),
    );
  }
  return Object.freeze<DelegatedAuthorizationEngine>({
    ...members,
    ...(typeof setup.engine.checkAll === 'function' && { checkAll }),
    checkDelegated: tiedTo(members.check, delegated),
  });
}
