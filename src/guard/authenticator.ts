import type { Principal, SessionInfo, SessionMeta, SessionRef, SubjectRef } from '../contracts/index.js';
import type { HttpRequest } from './http-request.js';
import type { Verdict } from './verdict.js';

/**
 * Who sent a request, or the refusal to send. A token has no `session` or `info`. Of the refusals, only `step_up` has a
 * `session`, with which its user can prove a second factor. `session` is a secret, so never send or log this object.
 *
 * @sealed
 */
export type Authentication =
  | {
      readonly principal: Principal;
      readonly session: SessionRef;
      readonly info: SessionInfo;
      readonly refusal: null;
    }
  | { readonly principal: Principal; readonly session: null; readonly info: null; readonly refusal: null }
  | {
      readonly principal: null;
      readonly session: SessionRef | null;
      readonly info: null;
      readonly refusal: Verdict;
    };

/**
 * A new session with its `Set-Cookie` header, or the refusal to send. Never send or log this object.
 *
 * @sealed
 */
export type Login =
  | { readonly session: SessionRef; readonly setCookie: string; readonly refusal: null }
  | { readonly session: null; readonly setCookie: null; readonly refusal: Verdict };

/**
 * The `Set-Cookie` header that deletes the cookie, or the refusal to send.
 *
 * @sealed
 */
export type Logout =
  | { readonly setCookie: string; readonly refusal: null }
  | { readonly setCookie: null; readonly refusal: Verdict };

/**
 * Turns a request into a principal, and logs users in and out. {@link createAuthenticator} returns one.
 *
 * No member rejects for what a client sent, or in an outage. Each rejects with a `ContractError` if an argument is malformed.
 * Those that start or end a session do so too if there are no `sessions`.
 *
 * @sealed
 */
export interface Authenticator {
  /**
   * Returns who sent the request, by its bearer token, or by its cookie if it has no such token. That counts as the session's
   * activity. A refusal's reason is `unauthenticated`, `invalid_token`, `cross_site`, `step_up` or `unavailable`.
   */
  readonly authenticate: (request: HttpRequest) => Promise<Authentication>;
  /**
   * Starts a session for a subject whose password you have checked, and then ends the one in the request's cookie. It refuses
   * a request from another site unless that is a `GET`, which the callback of an OpenID login must therefore be.
   */
  readonly logIn: (request: HttpRequest, subject: SubjectRef, meta: SessionMeta) => Promise<Login>;
  /**
   * Replaces the request's session with one in another tenant, or in none. It does not check that the subject belongs there.
   * The login's time and the absolute deadline stay, and the AAL that was reached counts from the login.
   */
  readonly switchTenant: (request: HttpRequest, organizationId: string | null) => Promise<Login>;
  /** Ends the session in the request's cookie, if there is one, even if a step-up has just replaced its id. */
  readonly logOut: (request: HttpRequest) => Promise<Logout>;
  /** Returns the `Set-Cookie` header for a session, such as the `newSession` of a step-up. */
  readonly cookieFor: (session: SessionRef) => string;
}
