/**
 * Turns a session or an access token into the right HTTP answer for a request. It works with any web framework.
 *
 * @packageDocumentation
 */

export { createGuard } from './create-guard.js';
export type { FilterResult, Guard } from './guard.js';
export type { CreateGuardOptions } from './guard-options.js';
export { principalFromClaims, type PrincipalFromClaimsOptions } from './principal-from-claims.js';
export { principalFromSession } from './principal-from-session.js';
export type { Requirement } from './requirement.js';
export type { Verdict } from './verdict.js';
export type { VerdictReason } from './verdict-reason.js';
export type { VerdictRecord } from './verdict-record.js';
