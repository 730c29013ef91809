// Finds who sent a request. These functions reject in an outage.
import { Aal, SessionInfo, type Principal, type SessionRef } from '../contracts/index.js';
import { fromAdapter, type Place } from '../internal/errors/refuse.js';
import { optional, readBoolean, readValue } from '../internal/values/read-scalar.js';
import type { AuthenticatorSetup } from './authenticator-options.js';
import type { Authentication } from './authenticator.js';
import { cookiesIn } from './cookie.js';
import { isCrossSite, isPlain } from './cross-site.js';
import { bearerToken, type Incoming } from './http-request.js';
import { principalFromSession } from './principal-from-session.js';
import { readPrincipal } from './read-principal.js';
import type { Verdict } from './verdict.js';

const READS = ['GET', 'HEAD', 'OPTIONS'];

export function refused(refusal: Verdict, session: SessionRef | null = null): Authentication {
  return { principal: null, session, info: null, refusal };
}

export function authenticate(setup: AuthenticatorSetup, request: Incoming): Promise<Authentication> {
  // A token with few scopes must not borrow the access of a session.
  const token = bearerToken(request);
  return token === null ? byCookie(setup, request) : byToken(setup, token);
}

async function byToken(
  { verifyToken, refusals }: AuthenticatorSetup,
  token: string,
): Promise<Authentication> {
  const principal = token === '' || verifyToken === null ? null : await verifyToken(token);
  if (fromAdapter('verifyToken', readPrincipal, principal) === null) return refused(refusals.invalidToken);
  return { principal: principal as Principal, session: null, info: null, refusal: null };
}

async function byCookie(setup: AuthenticatorSetup, request: Incoming): Promise<Authentication> {
  const { sessions, refusals, needsSecondFactor } = setup;
  // With two values, nobody knows which one a neighbouring host has planted.
  const [session = null, ...others] = cookiesIn(request, setup.cookieName) ?? [];
  if (sessions === null || session === null || others.length > 0) return refused(refusals.unauthenticated);
  if (!isPlain(request, READS) && isCrossSite(request, setup.origins)) return refused(refusals.crossSite);

  const info = fromAdapter(['sessions', 'resume'], readInfo, await sessions.resume(session.id));
  if (info === null) return refused(refusals.unauthenticated);
  if (needsSecondFactor !== null && info.aal === Aal.AAL1)
    if (fromAdapter('needsSecondFactor', readBoolean, await needsSecondFactor(info.subject)))
      return refused(refusals.stepUp, session);
  return { principal: principalFromSession(info), session, info, refusal: null };
}

export function readInfo(value: unknown, place: Place): SessionInfo | null {
  return optional((given) => readValue(SessionInfo, given, place), value, place);
}
