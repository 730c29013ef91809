// The verdict table. The first row that applies decides.
import { Aal, aalSatisfies, type Decision, type Principal } from '../contracts/index.js';
import { challenge } from './challenge.js';
import type { GuardSetup } from './guard-options.js';
import type { Question } from './question.js';
import { verdict, type Verdict } from './verdict.js';

export function unauthenticated({ realm }: GuardSetup): Verdict {
  return verdict(401, 'unauthenticated', null, challenge(realm));
}

export function invalidToken({ realm }: GuardSetup): Verdict {
  return verdict(401, 'invalid_token', null, challenge(realm, { error: ['invalid_token'] }));
}

/** Returns the refusal that needs no engine, or `null` if the engine must be asked. */
export function beforeEngine(
  { realm, scopesFor, engine }: GuardSetup,
  principal: Principal,
  { query }: Question,
): Verdict | null {
  const { organizationId, scopes, delegation } = principal;
  if (organizationId !== null && query.organizationId !== null && organizationId !== query.organizationId)
    return verdict(403, 'wrong_organization', null);
  if (scopes !== null) {
    const scope = scopesFor(query.permission);
    if (!scope.some((one) => scopes.includes(one)))
      return verdict(
        403,
        'insufficient_scope',
        null,
        challenge(realm, { error: ['insufficient_scope'], scope }),
      );
  }
  if (delegation !== null && typeof engine.checkDelegated !== 'function')
    return verdict(403, 'delegation_unsupported', null);
  return null;
}

export function afterEngine(
  { realm }: GuardSetup,
  { acrValues }: Principal,
  { query, minAal, maxAge }: Question,
  decision: Decision,
): Verdict {
  if (decision.unavailable) return verdict(503, 'unavailable', decision);
  const { granted, requiredAal: asked } = decision;
  if (!granted && asked === null) return verdict(403, 'denied', decision);
  if (granted && aalSatisfies(query.currentAal, minAal)) return verdict(200, 'granted', decision);

  const level = asked !== null && aalSatisfies(asked, minAal) ? asked : minAal;
  const sufficient = level === Aal.AAL3 ? acrValues.aal3 : [...acrValues.aal2, ...acrValues.aal3];
  // In either case, the client would step up and come back without end.
  if (sufficient.length === 0 || (asked !== null && aalSatisfies(query.currentAal, asked)))
    return verdict(403, 'step_up_unsupported', decision);
  const parameters = {
    error: ['insufficient_user_authentication'],
    acr_values: sufficient,
    max_age: maxAge === Infinity ? [] : [String(maxAge)],
  };
  return verdict(401, 'step_up', decision, challenge(realm, parameters), level);
}
