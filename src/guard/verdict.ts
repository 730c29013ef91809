import type { Aal, Decision } from '../contracts/index.js';
import type { VerdictReason } from './verdict-reason.js';
import type { VerdictRecord } from './verdict-record.js';

/**
 * A guard's answer to one request. Always test `granted`, because the verdict itself is truthy even for a refusal.
 * To refuse, send its `status` and `headers`, as `new Response(null, verdict)` does. Its JSON has neither `decision`
 * nor `record`, which may reveal your policy.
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
  /** The engine's decision, or `null` if it was not asked. It may allow what the guard refuses, so only `granted` decides access. */
  readonly decision: Decision | null;
  /**
   * What `onVerdict` was given, for a route that must not go on before its audit record is written. It is `null` if there
   * was no requirement, as for `invalidToken`.
   */
  readonly record: VerdictRecord | null;
}

/** What a row of the verdict table says. */
export interface Ruling {
  readonly status: Verdict['status'];
  readonly reason: VerdictReason;
  readonly decision?: Decision;
  readonly challenge?: string;
  readonly requiredAal?: Aal;
}

const NO_HEADERS = /* @__PURE__ */ Object.freeze({});

export class GuardVerdict implements Verdict {
  declare readonly granted: boolean;
  declare readonly status: Verdict['status'];
  declare readonly reason: VerdictReason;
  declare readonly headers: Verdict['headers'];
  declare readonly requiredAal: Aal | null;
  declare readonly decision: Decision | null;
  declare readonly record: VerdictRecord | null;

  constructor({ status, reason, decision, challenge, requiredAal }: Ruling, record: VerdictRecord | null) {
    this.granted = status === 200;
    this.status = status;
    this.reason = reason;
    this.headers = challenge === undefined ? NO_HEADERS : Object.freeze({ 'www-authenticate': challenge });
    this.requiredAal = requiredAal ?? null;
    this.decision = decision ?? null;
    this.record = record;
    Object.freeze(this);
  }

  toJSON(): Omit<Verdict, 'decision' | 'record'> {
    const { granted, status, reason, headers, requiredAal } = this;
    return { granted, status, reason, headers, requiredAal };
  }
}
