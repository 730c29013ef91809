import { readSubject } from '../common/readers.js';
import { ContractError, SessionMeta } from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { authenticate, refused } from './authenticate.js';
import { readAuthenticatorSetup, type CreateAuthenticatorOptions } from './authenticator-options.js';
import type { Authenticator } from './authenticator.js';
import { cookieHeader } from './cookie.js';
import { readRequest } from './http-request.js';
import { logIn, logOut, notLoggedIn, readSessionRef, type SessionSetup } from './log-in.js';
import { readTenant } from './read-tenant.js';
import { switchTenant } from './switch-tenant.js';
import type { Verdict } from './verdict.js';

/**
 * Returns an authenticator, which reads a request's cookie or bearer token, and refuses what another site makes a browser send.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const auth = createAuthenticator({ guard, sessions, origins: ['https://shop.example'] });
 * const { principal, refusal } = await auth.authenticate(request);
 * const response = refusal ? new Response(null, refusal) : Response.json({ you: principal.subject });
 * ```
 */
export function createAuthenticator(options: CreateAuthenticatorOptions): Authenticator {
  const setup = readAuthenticatorSetup(options);
  const inOutage =
    <Result>(resultOf: (refusal: Verdict) => Result) =>
    (error: unknown): Result => {
      setup.onError(error);
      return resultOf(setup.refusals.unavailable);
    };

  function withSessions(): SessionSetup {
    if (setup.sessions !== null) return setup as SessionSetup;
    throw new ContractError('unsupported', 'this authenticator was created without the option sessions');
  }

  return Object.freeze<Authenticator>({
    authenticate: async (request) => authenticate(setup, readRequest(request)).catch(inOutage(refused)),
    logIn: async (request, subject, meta) =>
      logIn(
        withSessions(),
        readRequest(request),
        readSubject(subject, 'subject'),
        readValue(SessionMeta, meta, 'meta'),
      ).catch(inOutage(notLoggedIn)),
    switchTenant: async (request, organizationId) =>
      switchTenant(withSessions(), readRequest(request), readTenant(organizationId, 'organizationId')).catch(
        inOutage(notLoggedIn),
      ),
    logOut: async (request) =>
      logOut(withSessions(), readRequest(request)).catch(
        inOutage((refusal) => ({ setCookie: null, refusal })),
      ),
    cookieFor: (session) => cookieHeader(setup.cookieName, readSessionRef(session, 'session')),
  });
}
