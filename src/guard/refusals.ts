import { Aal } from '../contracts/index.js';
import { challenge } from './challenge.js';
import type { Guard } from './guard.js';
import { GuardVerdict, type Verdict } from './verdict.js';

/** The verdicts that an authenticator sends. None has a record, because there was no requirement. */
export type Refusals = Readonly<
  Record<'unauthenticated' | 'invalidToken' | 'crossSite' | 'stepUp' | 'unavailable', Verdict>
>;

export function refusalsOf(guard: Pick<Guard, 'invalidToken'>): Refusals {
  const invalidToken = guard.invalidToken();
  // Without its error, this is how each of the guard's challenges starts.
  const start = (invalidToken.headers['www-authenticate'] ?? 'Bearer').replace(', error="invalid_token"', '');
  const stepUp = challenge(start, {
    error: ['insufficient_user_authentication'],
    acr_values: [Aal.AAL2, Aal.AAL3],
  });
  return {
    invalidToken,
    unauthenticated: new GuardVerdict({ status: 401, reason: 'unauthenticated', challenge: start }, null),
    stepUp: new GuardVerdict(
      { status: 401, reason: 'step_up', challenge: stepUp, requiredAal: Aal.AAL2 },
      null,
    ),
    crossSite: new GuardVerdict({ status: 403, reason: 'cross_site' }, null),
    unavailable: new GuardVerdict({ status: 503, reason: 'unavailable' }, null),
  };
}
