import { askEngine } from '../common/ask-engine.js';
import { Decision, DecisionQuery, type FeatureContext, type SubjectRef } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import type { GateSetup } from './gate-options.js';
import { featureOf } from './governance-config.js';

/** Decides whether an actor holds a feature's permission. It never rejects, and only `onError` sees an engine's error. */
export async function askPermission(
  { config, engine, onError }: GateSetup,
  { feature, organizationId, applicationKey, currentAal }: FeatureContext,
  subject: SubjectRef,
): Promise<Decision> {
  const permission = own(featureOf(config, feature), 'permission');
  if (permission === undefined) return Decision.allow({ explanation: ['the feature needs no permission'] });
  const query = new DecisionQuery({
    subject,
    permission,
    organizationId,
    ...(applicationKey !== null && { applicationKey }),
    currentAal,
  });
  return askEngine(() => engine.check(query), ['engine', 'check'], onError);
}
