import type { BatchAuthorizationEngine, FilteringAuthorizationEngine } from '../contracts/index.js';
import type { DelegatedEngine, FilteringDelegatedEngine } from './delegated-engine.js';
import { delegatedMembers } from './delegated-members.js';
import { readSetup, type CreateDelegatedEngineOptions } from './engine-options.js';
import { plainMembers } from './plain-members.js';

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
  options: CreateDelegatedEngineOptions & {
    readonly engine: BatchAuthorizationEngine & FilteringAuthorizationEngine;
  },
): FilteringDelegatedEngine & BatchAuthorizationEngine;
/** Does the same for an engine without `permittedIds`. The result has none either. */
export function createDelegatedEngine(
  options: CreateDelegatedEngineOptions & { readonly engine: BatchAuthorizationEngine },
): DelegatedEngine & BatchAuthorizationEngine;
/** Does the same for an engine without `checkAll`. The result has none either. */
export function createDelegatedEngine(
  options: CreateDelegatedEngineOptions & { readonly engine: FilteringAuthorizationEngine },
): FilteringDelegatedEngine;
/** Does the same for an engine that has neither. */
export function createDelegatedEngine(options: CreateDelegatedEngineOptions): DelegatedEngine;
export function createDelegatedEngine(options: CreateDelegatedEngineOptions): DelegatedEngine {
  const setup = readSetup(options);
  const { checkAll, permittedIds, ...plain } = plainMembers(setup);
  const { permittedIdsDelegated, ...delegated } = delegatedMembers(setup, plain.check);
  return Object.freeze<DelegatedEngine>({
    ...plain,
    ...delegated,
    ...(typeof setup.engine.checkAll === 'function' && { checkAll }),
    ...(typeof setup.engine.permittedIds === 'function' && { permittedIds, permittedIdsDelegated }),
  });
}
