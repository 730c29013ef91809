import { Decision, DecisionQuery, type FeatureContext, type SubjectRef } from '../contracts/index.js';
import { unavailableError } from '../internal/errors/on-error.js';
import { applicationOf } from '../internal/values/application-of.js';
import { own } from '../internal/values/own.js';
import { readReturned } from '../internal/values/read-scalar.js';
import type { Setup } from './gate-options.js';
import { featureOf } from './governance-config.js';

/** Decides whether an actor holds a feature's permission. It never rejects, and only `onError` sees an engine's error. */
export async function askPermission(
  { config, engine, onError }: Setup,
  { feature, organizationId, applicationKey, currentAal }: FeatureContext,
  subject: SubjectRef,
): Promise<Decision> {
  const permission = own(featureOf(config, feature), 'permission');
  if (permission === undefined) return Decision.allow({ explanation: ['the feature needs no permission'] });
  const query = new DecisionQuery({
    subject,
    permission,
    organizationId,
    applicationKey: applicationKey ?? applicationOf(permission),
    currentAal,
  });
  try {
    const decision = readReturned(Decision, await engine.check(query), ['engine', 'check']);
    if (decision.unavailable) onError(unavailableError(decision));
    return decision;
  } catch (error) {
    onError(error);
    return Decision.unavailable({ explanation: ['the engine failed, or returned no decision'] });
  }
}
