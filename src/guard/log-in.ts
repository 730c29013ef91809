// Starts and ends a browser's session. These functions reject in an outage.
import { ContractError, SessionRef, type SessionMeta, type SubjectRef } from '../contracts/index.js';
import { fromAdapter, type Place } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import type { AuthenticatorSetup, Sessions } from './authenticator-options.js';
import type { Login, Logout } from './authenticator.js';
import { cookieHeader, cookiesIn } from './cookie.js';
import { isCrossSite, isPlain } from './cross-site.js';
import type { Incoming } from './http-request.js';
import type { Verdict } from './verdict.js';

export type SessionSetup = AuthenticatorSetup & { readonly sessions: Sessions };

export function loggedIn({ cookieName }: SessionSetup, session: SessionRef): Login {
  return { session, setCookie: cookieHeader(cookieName, session), refusal: null };
}

export function notLoggedIn(refusal: Verdict): Login {
  return { session: null, setCookie: null, refusal };
}

export async function logIn(
  setup: SessionSetup,
  request: Incoming,
  subject: SubjectRef,
  meta: SessionMeta,
): Promise<Login> {
  // Another site could otherwise log the user in to its own account, and read what they enter there.
  if (!isPlain(request, ['GET']) && isCrossSite(request, setup.origins))
    return notLoggedIn(setup.refusals.crossSite);
  // The old session ends only once there is a new one, so an outage logs nobody out.
  const session = await start(setup.sessions, subject, meta);
  await revoke(setup.sessions, cookiesIn(request, setup.cookieName) ?? [], 'a new login').catch(
    setup.onError,
  );
  return loggedIn(setup, session);
}

export async function logOut(
  { sessions, origins, cookieName, refusals }: SessionSetup,
  request: Incoming,
): Promise<Logout> {
  if (isCrossSite(request, origins)) return { setCookie: null, refusal: refusals.crossSite };
  const cookies = cookiesIn(request, cookieName);
  if (cookies === null) return { setCookie: null, refusal: refusals.unauthenticated };
  await revoke(sessions, cookies, 'logout');
  return { setCookie: cookieHeader(cookieName, null), refusal: null };
}

export async function start(sessions: Sessions, subject: SubjectRef, meta: SessionMeta): Promise<SessionRef> {
  return fromAdapter(['sessions', 'start'], readSessionRef, await sessions.start(subject, meta));
}

export function readSessionRef(value: unknown, place: Place): SessionRef {
  return readValue(SessionRef, value, place);
}

export async function revoke(
  sessions: Sessions,
  list: readonly (SessionRef | null)[],
  reason: string,
): Promise<void> {
  for (const session of list)
    try {
      if (session !== null) await sessions.revokeSession(session.id, reason);
    } catch (error) {
      // A store rejects what cannot be an id, such as a handle. Such a cookie names no session.
      if (!(error instanceof ContractError && error.issues[0]?.path[0] === 'sessionId')) throw error;
    }
}
