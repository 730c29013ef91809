import type { AuthorizationEngine } from '../contracts/index.js';
import { readOnError } from '../internal/errors/on-error.js';
import { under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { parseGovernanceConfig, type GovernanceConfig } from './governance-config.js';

/** The options of {@link createFeatureGate}. */
export interface CreateFeatureGateOptions {
  /** The governance config, from {@link parseGovernanceConfig}. */
  readonly config: GovernanceConfig;
  /** The engine that decides whether an actor holds a feature's `permission`. */
  readonly engine: Pick<AuthorizationEngine, 'check'>;
  /**
   * Called when the engine fails, with what it threw or with an `Error` whose `cause` is its unavailable
   * decision. The actor is then not permitted, and the callback cannot change that.
   */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/** The options, checked. */
export interface GateSetup extends Pick<CreateFeatureGateOptions, 'config' | 'engine'> {
  readonly onError: (error: unknown) => void;
}

export function readSetup(options: CreateFeatureGateOptions): GateSetup {
  const fields = readOptions(options, ['config', 'engine', 'onError']);
  return {
    config: under('config', parseGovernanceConfig, fields.config),
    engine: readAdapter(options.engine, 'check', 'engine'),
    onError: readOnError(fields.onError),
  };
}
