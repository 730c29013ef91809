/**
 * Turns a request's cookie or access token into a principal, and a principal into the right HTTP answer. It works with any web framework.
 *
 * @packageDocumentation
 */

export type { AccessTokens, AccessTokensOptions, TokenGrant } from './access-tokens.js';
export type { Authentication, Authenticator, Login, Logout } from './authenticator.js';
export type { CreateAuthenticatorOptions } from './authenticator-options.js';
export { accessTokens } from './create-access-tokens.js';
export { createAuthenticator } from './create-authenticator.js';
export { createGuard } from './create-guard.js';
export type { FilterResult, Guard, WhereResult } from './guard.js';
export type { CreateGuardOptions } from './guard-options.js';
export type { HttpRequest } from './http-request.js';
export { principalFromClaims, type PrincipalFromClaimsOptions } from './principal-from-claims.js';
export { principalFromSession } from './principal-from-session.js';
export type { ListRequirement, Requirement } from './requirement.js';
export type { Verdict } from './verdict.js';
export type { VerdictReason } from './verdict-reason.js';
export type { VerdictRecord } from './verdict-record.js';
