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

/** What {@link createFeatureScope} needs. */
export interface CreateFeatureScopeOptions {
  /** The settings. */
  readonly config: GovernanceConfig;
  /** Decides a feature's `permission`. */
  readonly engine: Pick<AuthorizationEngine, 'check'>;
  /**
   * Hears why an actor was not permitted when the engine did not decide: what it threw, or an `Error` whose `cause` is its
   * unavailable decision. It cannot change the result.
   */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const OPTIONS = ['config', 'engine', 'onError'];

/** Makes the `FeatureScope` of a config. To change the config, make a new scope. */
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
