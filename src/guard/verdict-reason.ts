import type { LiteralUnion } from 'type-fest';

/**
 * Why a guard or an authenticator answered as it did. A minor release may add a reason.
 *
 * - `granted` (200): the request may go ahead.
 * - `unauthenticated` (401): there is no principal.
 * - `invalid_token` (401): the caller could not verify the token.
 * - `delegation_ended` (401): an actor was stopped, or the user's consent was revoked or has expired.
 * - `step_up` (401): the subject must prove a higher AAL, or prove it again.
 * - `cross_site` (403): a page on another origin made a browser send the request.
 * - `wrong_organization` (403): the principal is bound to another tenant, or the route belongs to none.
 * - `insufficient_scope` (403): none of the principal's scopes covers the permission.
 * - `delegation_unsupported` (403): someone acts for the subject, and the engine cannot decide that.
 * - `denied` (403): the policy does not allow it.
 * - `step_up_unsupported` (403): a step-up is needed, but none could succeed.
 * - `unavailable` (503): the engine did not decide, or a store or a token's issuer failed.
 */
export type VerdictReason = LiteralUnion<
  | 'granted'
  | 'unauthenticated'
  | 'invalid_token'
  | 'delegation_ended'
  | 'step_up'
  | 'cross_site'
  | 'wrong_organization'
  | 'insufficient_scope'
  | 'delegation_unsupported'
  | 'denied'
  | 'step_up_unsupported'
  | 'unavailable',
  string
>;
