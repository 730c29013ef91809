import {
  FeatureContext,
  SubjectRef,
  type AuthorizationEngine,
  type FeatureScope,
} from '../contracts/index.js';
import { readOnError } from '../internal/errors/on-error.js';
import { under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readValue } from '../internal/values/read-scalar.js';
import { askPermission, type Setup } from './ask-permission.js';
import { parseGovernanceConfig, type GovernanceConfig } from './governance-config.js';
import { resolveFeature } from './resolve-feature.js';

/** The options of {@link createFeatureGate} and {@link createFeatureScope}. */
export interface CreateFeatureScopeOptions {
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

const OPTIONS = ['config', 'engine', 'onError'];

/**
 * Returns a `FeatureScope` that answers from a governance config. To change the config, create a new scope.
 * For a user with several roles, use {@link createFeatureGate}.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const config = parseGovernanceConfig({ features: { pim: { default: 'on', permission: 'iam:pim.activate' } } });
 * const scope = createFeatureScope({ config, engine });
 * ```
 */
export function createFeatureScope(options: CreateFeatureScopeOptions): FeatureScope {
  return Object.freeze(scopeOf(readSetup(options)));
}

export function readSetup(options: CreateFeatureScopeOptions): Setup {
  const fields = readOptions(options, OPTIONS);
  return {
    config: under('config', parseGovernanceConfig, fields.config),
    engine: readAdapter(options.engine, 'check', 'engine'),
    onError: readOnError(fields.onError),
  };
}

export function scopeOf(setup: Setup): FeatureScope {
  return {
    isEnabled: async (context) => resolveFeature(setup.config, context).enabled,
    mode: async (context) => resolveFeature(setup.config, context).mode,
    async isPermitted(context, actor) {
      const [where, who] = [
        readValue(FeatureContext, context, 'context'),
        readValue(SubjectRef, actor, 'actor'),
      ];
      return (await askPermission(setup, where, who)).granted;
    },
  };
}
