// The verdict table. The first row that applies decides.
import { worksBeside } from '../common/replaced-check.js';
import { Aal, aalSatisfies, type Decision, type Principal } from '../contracts/index.js';
import { challenge } from './challenge.js';
import type { GuardSetup } from './guard-options.js';
import type { Question } from './question.js';
import { recordOf } from './verdict-record.js';
import { GuardVerdict, type Ruling, type Verdict } from './verdict.js';

export const DELEGATION_UNSUPPORTED: Ruling = { status: 403, reason: 'delegation_unsupported' };

export function unauthenticated({ bearer }: GuardSetup): Ruling {
  return { status: 401, reason: 'unauthenticated', challenge: bearer };
}

export function invalidToken({ bearer }: GuardSetup): Ruling {
  return { status: 401, reason: 'invalid_token', challenge: challenge(bearer, { error: ['invalid_token'] }) };
}

/** Returns the refusal that needs no engine, or `null` if the engine must be asked. */
export function beforeEngine(
  { bearer, scopesFor, engine }: GuardSetup,
  { organizationId, scopes, delegation }: Principal,
  { query, isPlatformRoute }: Question,
): Ruling | null {
  if (
    organizationId !== null &&
    (isPlatformRoute || (query.organizationId ?? organizationId) !== organizationId)
  )
    return { status: 403, reason: 'wrong_organization' };
  if (scopes !== null) {
    const covering = scopesFor(query.permission);
    if (!covering.some((scope) => scopes.includes(scope))) {
      // A client requests every scope that the challenge names, and one is enough.
      const parameters = { error: ['insufficient_scope'], scope: covering.slice(0, 1) };
      return { status: 403, reason: 'insufficient_scope', challenge: challenge(bearer, parameters) };
    }
  }
  if (delegation !== null && !worksBeside(engine.check, engine.checkDelegated)) return DELEGATION_UNSUPPORTED;
  return null;
}

export function afterEngine(
  setup: GuardSetup,
  { acrValues }: Principal,
  { query, minAal, maxAge }: Question,
  decision: Decision,
): Ruling {
  if (decision.unavailable) return { status: 503, reason: 'unavailable', decision };
  if (decision.delegationEnded) return { ...invalidToken(setup), reason: 'delegation_ended', decision };
  const { granted, requiredAal: asked } = decision;
  if (!granted && asked === null) return { status: 403, reason: 'denied', decision };
  if (granted && aalSatisfies(query.currentAal, minAal)) return { status: 200, reason: 'granted', decision };

  const requiredAal = asked !== null && aalSatisfies(asked, minAal) ? asked : minAal;
  const sufficient = requiredAal === Aal.AAL3 ? acrValues.aal3 : [...acrValues.aal2, ...acrValues.aal3];
  // In either case, the client would step up and come back without end.
  if (sufficient.length === 0 || (asked !== null && aalSatisfies(query.currentAal, asked)))
    return { status: 403, reason: 'step_up_unsupported', decision };
  const parameters = {
    error: ['insufficient_user_authentication'],
    acr_values: sufficient,
    max_age: maxAge === Infinity ? [] : [String(maxAge)],
  };
  return {
    status: 401,
    reason: 'step_up',
    decision,
    challenge: challenge(setup.bearer, parameters),
    requiredAal,
  };
}

/** Returns the verdict on one requirement, and hands its record to `onVerdict`. */
export function verdictOn(
  { onVerdict }: GuardSetup,
  principal: Principal | null,
  question: Question,
  ruling: Ruling,
): Verdict {
  const record = recordOf(principal, question, ruling);
  onVerdict?.(record);
  return new GuardVerdict(ruling, record);
}
