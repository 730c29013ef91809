import type { LiteralUnion } from 'type-fest';
import type { Aal, Decision } from '../contracts/index.js';

/**
 * Why a guard answered as it did. A minor release may add a reason.
 *
 * - `granted` (200): the request may go ahead.
 * - `unauthenticated` (401): there is no principal.
 * - `invalid_token` (401): the caller could not verify the token.
 * - `step_up` (401): the subject must prove a higher AAL, or prove it again.
 * - `wrong_organization` (403): the principal is bound to another tenant.
 * - `insufficient_scope` (403): none of the principal's scopes covers the permission.
 * - `delegation_unsupported` (403): someone acts for the subject, and the engine cannot decide that.
 * - `denied` (403): the policy does not allow it.
 * - `step_up_unsupported` (403): a step-up is needed, but none could succeed.
 * - `unavailable` (503): the engine did not decide.
 */
export type VerdictReason = LiteralUnion<
  | 'granted'
  | 'unauthenticated'
  | 'invalid_token'
  | 'step_up'
  | 'wrong_organization'
  | 'insufficient_scope'
  | 'delegation_unsupported'
  | 'denied'
  | 'step_up_unsupported'
  | 'unavailable',
  string
>;

/**
 * A guard's answer to one request. Always test `granted`, because the verdict itself is truthy even for a refusal.
 * To refuse, send its `status` and `headers`, as `new Response(null, verdict)` does.
 *
 * @sealed
 */
export interface Verdict {
  /** True only if the request may go ahead. */
  readonly granted: boolean;
  /** The HTTP status. */
  readonly status: 200 | 401 | 403 | 503;
  /** Why the guard answered so. */
  readonly reason: VerdictReason;
  /** The HTTP headers, with lower-case names. */
  readonly headers: Readonly<Record<string, string>>;
  /** The AAL to reach. It is `null` unless the reason is `step_up`. */
  readonly requiredAal: Aal | null;
  /**
   * The engine's decision, or `null` if it was not asked. It may allow what the guard refuses, so never test it
   * for access. It may also reveal your policy, so do not send it to the client.
   */
  readonly decision: Decision | null;
}

const NO_HEADERS = /* @__PURE__ */ Object.freeze({});

export function verdict(
  status: Verdict['status'],
  reason: VerdictReason,
  decision: Decision | null,
  challenge?: string,
  requiredAal: Aal | null = null,
): Verdict {
  const headers = challenge === undefined ? NO_HEADERS : Object.freeze({ 'www-authenticate': challenge });
  return Object.freeze({ granted: status === 200, status, reason, headers, requiredAal, decision });
}
