import type { LiteralUnion } from 'type-fest';
import { show } from '../../internal/errors/describe.js';
import { refuse, type Place } from '../../internal/errors/refuse.js';
import { asOptions, fromWire, keysOf, readOptions } from '../../internal/values/fields.js';
import { optional, readBoolean, readCount, readValue } from '../../internal/values/read-scalar.js';
import { readName } from '../../internal/values/read-text.js';
import { schemaOf, type ContractSchema } from '../../internal/values/schema.js';
import { ValueObject } from '../../internal/values/value-object.js';
import { SessionRef } from '../identity/session-ref.js';
import { Aal, readAal } from './aal.js';

/**
 * Why an answer failed. A minor release may add a reason.
 *
 * - `wrong_answer`: the user may answer the same challenge again.
 * - `expired`: the challenge is unknown, too old, used up or another session's. Offer a new one.
 * - `locked`: the subject has given too many wrong answers.
 * - `session_ended`: the user must log in again.
 * - `unavailable`: a store or the factor failed.
 */
export type StepUpReason = LiteralUnion<
  'wrong_answer' | 'expired' | 'locked' | 'session_ended' | 'unavailable',
  string
>;

/** The options of the {@link StepUpResult} constructor. */
export interface StepUpResultOptions {
  /** Whether the session was raised. */
  readonly success: boolean;
  /** The session's AAL after a success. After a failure it is AAL1, whatever the session holds. */
  readonly aal: Aal;
  /** Why the answer failed. A success has none. */
  readonly reason?: StepUpReason | null | undefined;
  /** For the reason `locked`, the most seconds that the lock can last. */
  readonly retryAfter?: number | null | undefined;
  /** The session's new id, if it was replaced. */
  readonly newSession?: SessionRef | null | undefined;
}

/** The wire form of a {@link StepUpResult}. It is safe to send to the client, because it lacks the new id. */
export interface StepUpResultJSON {
  /** Whether the session was raised. */
  readonly success: boolean;
  /** The AAL reached. */
  readonly aal: Aal;
  /** Why the answer failed. */
  readonly reason: string | null;
  /** The most seconds that a lock can last. */
  readonly retry_after: number | null;
}

const NAMES = { success: 'success', aal: 'aal', reason: 'reason', retryAfter: 'retry_after' };
const KEYS = /* @__PURE__ */ keysOf(NAMES, { newSession: 'newSession' });
const WIRE_KEYS = /* @__PURE__ */ keysOf(NAMES);
const NEW_SESSION = /* @__PURE__ */ Symbol('newSession');

/**
 * The result of answering a challenge.
 *
 * @example
 * ```ts
 * new StepUpResult({ success: false, aal: 'aal1', reason: 'locked', retryAfter: 900 });
 * ```
 *
 * @sealed
 */
export class StepUpResult extends ValueObject {
  /** Whether the session was raised. */
  declare readonly success: boolean;
  /** The session's AAL after a success. After a failure it is AAL1, whatever the session holds. */
  declare readonly aal: Aal;
  /** Why the answer failed, or `null` on success. */
  declare readonly reason: StepUpReason | null;
  /** For the reason `locked`, the most seconds that the lock can last. Otherwise `null`. */
  declare readonly retryAfter: number | null;
  /** @internal */
  declare readonly [NEW_SESSION]?: SessionRef;

  /** Throws a {@link ContractError} if an option is malformed, or if a success has a reason. */
  constructor(options: StepUpResultOptions) {
    super(StepUpResult);
    const fields = readOptions(options, KEYS.options);
    this.success = readBoolean(fields.success, 'success');
    this.aal = readAal(fields.aal, 'aal');
    this.reason = optional(this.success ? refuseReason : readName, fields.reason, 'reason');
    this.retryAfter = optional(readCount, fields.retryAfter, 'retryAfter');
    const newSession = optional(readSession, fields.newSession, 'newSession');
    if (newSession !== null) Object.defineProperty(this, NEW_SESSION, { value: newSession });
    Object.freeze(this);
  }

  /**
   * The session's new id, or `null` if it has not changed. The old id no longer works once there is a new one. It is
   * a secret, so it is in no spread, clone, log or JSON of the result, and `equals` ignores it.
   */
  get newSession(): SessionRef | null {
    return this[NEW_SESSION] ?? null;
  }

  /** Returns the wire form. */
  toJSON(): StepUpResultJSON {
    return { success: this.success, aal: this.aal, reason: this.reason, retry_after: this.retryAfter };
  }

  /**
   * Returns the value that a parsed wire form describes, or throws a {@link ContractError}. The wire form may lack
   * either `reason` or `aal`, which is then AAL1.
   */
  static fromJSON(this: void, json: unknown): StepUpResult {
    return fromWire(
      json,
      WIRE_KEYS,
      (wire) =>
        new StepUpResult(
          asOptions<StepUpResultOptions>({
            success: wire.success,
            aal: wire.aal === undefined && wire.reason !== undefined ? Aal.AAL1 : wire.aal,
            reason: wire.reason,
            retryAfter: wire.retry_after,
            newSession: null,
          }),
        ),
    );
  }

  /** `fromJSON` as a Standard Schema. */
  static readonly schema: ContractSchema<StepUpResultJSON, StepUpResult> =
    /* @__PURE__ */ schemaOf(StepUpResult);

  /** The class name. */
  get [Symbol.toStringTag](): 'StepUpResult' {
    return 'StepUpResult';
  }
}

function refuseReason(value: unknown, place: Place): never {
  return refuse(place, 'no reason for a success', show(value));
}

function readSession(value: unknown, place: Place): SessionRef {
  return readValue(SessionRef, value, place);
}
