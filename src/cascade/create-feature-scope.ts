import {
  Decision,
  DecisionQuery,
  FeatureContext,
  SubjectRef,
  type AuthorizationEngine,
  type FeatureScope,
} from '../contracts/index.js';
import { readOnError, unavailableError } from '../internal/errors/on-error.js';
import { under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { own } from '../internal/values/own.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readReturned, readValue } from '../internal/values/read-scalar.js';
import { featureOf, parseGovernanceConfig, type GovernanceConfig } from './governance-config.js';
import { resolveFeature } from './resolve-feature.js';

/** The options of {@link createFeatureScope}. */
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
  const fields = readOptions(options, OPTIONS);
  const config = under('config', parseGovernanceConfig, fields.config);
  const engine = readAdapter(options.engine, 'check', 'engine');
  const onError = readOnError(fields.onError);

  return Object.freeze<FeatureScope>({
    isEnabled: async (context) => resolveFeature(config, context).enabled,
    mode: async (context) => resolveFeature(config, context).mode,
    async isPermitted(context, actor) {
      const query = gateQuery(config, context, actor);
      if (query === null) return true;
      try {
        const decision = readReturned(Decision, await engine.check(query), ['engine', 'check']);
        if (decision.unavailable) onError(unavailableError(decision));
        return decision.granted;
      } catch (error) {
        onError(error);
        return false;
      }
    },
  });
}

/** What to ask the engine, or `null` for a feature with no permission. */
function gateQuery(
  config: GovernanceConfig,
  context: FeatureContext,
  actor: SubjectRef,
): DecisionQuery | null {
  const { feature, organizationId, applicationKey, currentAal } = readValue(
    FeatureContext,
    context,
    'context',
  );
  const subject = readValue(SubjectRef, actor, 'actor');
  const permission = own(featureOf(config, feature), 'permission');
  if (permission === undefined) return null;
  const colon = permission.indexOf(':');
  return new DecisionQuery({
    subject,
    permission,
    organizationId,
    applicationKey: applicationKey ?? (colon > 0 ? permission.slice(0, colon) : null),
    currentAal,
  });
}
