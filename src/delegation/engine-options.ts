import type {
  AuthorizationEngine,
  BatchAuthorizationEngine,
  Clock,
  DelegatedAuthorizationEngine,
  FilteringAuthorizationEngine,
} from '../contracts/index.js';
import { readOnError } from '../internal/errors/on-error.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readScopesFor } from '../internal/values/read-scopes-for.js';
import type { AgentRegistry } from './agent-registry.js';
import type { DelegationGrantStore } from './delegation-grant-store.js';

/** The options of `createDelegatedEngine`. */
export interface CreateDelegatedEngineOptions {
  /** Decides for the user and for each actor. If it has a `checkDelegated` of its own, that must allow too. */
  readonly engine: AuthorizationEngine;
  /** The registered agents. `null` trusts the token's issuer instead, so a suspension waits for the token to expire. */
  readonly agents: Pick<AgentRegistry, 'find'> | null;
  /** The users' grants. `null` trusts the token's issuer instead, so a revocation waits for the token to expire. */
  readonly grants: Pick<DelegationGrantStore, 'find' | 'listActive'> | null;
  /**
   * Returns the scopes of which any one covers a permission. By default, that is the permission itself. Pass the same
   * function to the guard.
   */
  readonly scopesFor?: ((permission: string) => readonly string[]) | null | undefined;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Called with the cause when a store or the engine fails to answer about an agent. It cannot change the decision. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/** The options, checked and with their defaults. */
export interface DelegationSetup extends Pick<CreateDelegatedEngineOptions, 'agents' | 'grants'> {
  readonly engine: AuthorizationEngine &
    Partial<BatchAuthorizationEngine & DelegatedAuthorizationEngine & FilteringAuthorizationEngine>;
  readonly scopesFor: (permission: string) => readonly string[];
  readonly clock: Clock;
  readonly onError: (error: unknown) => void;
}

const OPTIONS = ['engine', 'agents', 'grants', 'scopesFor', 'clock', 'onError'];

export function readSetup(options: CreateDelegatedEngineOptions): DelegationSetup {
  const fields = readOptions(options, OPTIONS) as Partial<CreateDelegatedEngineOptions>;
  return {
    engine: readAdapter(options.engine, 'check', 'engine'),
    agents: readStore(fields.agents, 'agents', ['find']),
    grants: readStore(fields.grants, 'grants', ['find', 'listActive']),
    scopesFor: readScopesFor(fields.scopesFor),
    clock: readAdapter(fields.clock ?? Date, 'now', 'clock'),
    onError: readOnError(fields.onError),
  };
}

/** A store that was forgotten must not switch its check off. */
function readStore<Store extends object>(
  store: Store | null | undefined,
  name: string,
  members: (keyof Store & string)[],
): Store | null {
  if (store === undefined)
    refuse(name, 'a store, or null to leave this check to the issuer of the token', 'undefined');
  return store === null ? null : readAdapter(store, members, name);
}
