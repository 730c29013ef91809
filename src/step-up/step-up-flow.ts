import type { LiteralUnion } from 'type-fest';
import type { FactorPayload, SessionRef, StepUpProvider } from '../contracts/index.js';

/**
 * Asks for a second factor, and raises a session under a new id. {@link createStepUpFlow} returns one.
 *
 * @sealed
 */
export interface StepUpFlow {
  /** Returns a new challenge for a live session of the subject. It rejects as a provider's `require` does. */
  readonly require: StepUpProvider['require'];
  /**
   * Checks the answer to a challenge. Whenever the result has a `newSession`, put its id in the cookie, even if
   * `success` is false. It rejects only if `session` is not a `SessionRef` or a key is unknown.
   */
  readonly complete: (answer: StepUpAnswer) => Promise<StepUpCompletion>;
}

/** What a flow's `complete` accepts. */
export interface StepUpAnswer {
  /** The session that sent the answer, from its cookie. It must be the one that asked for the challenge. */
  readonly session: SessionRef;
  /** The id of the challenge. It may come from a request. */
  readonly challengeId: string;
  /** The user's answer, such as `{ code }`. It may come from a request. */
  readonly payload: FactorPayload;
}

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

/**
 * What a flow's `complete` returns. Its JSON leaves out `newSession`, which is a secret.
 *
 * @sealed
 */
export interface StepUpCompletion {
  /** Whether the session was raised. */
  readonly success: boolean;
  /** Why it was not, or `null` on success. */
  readonly reason: StepUpReason | null;
  /** The session's new id, or `null` if it has not changed. The old id no longer works once there is a new one. */
  readonly newSession: SessionRef | null;
  /** For the reason `locked`, the most seconds that the lock can last. Otherwise `null`. */
  readonly retryAfter: number | null;
}

export function completion(
  reason: StepUpReason | null,
  newSession: SessionRef | null = null,
  retryAfter: number | null = null,
): StepUpCompletion {
  const success = reason === null;
  const toJSON = (): object => ({ success, reason, retry_after: retryAfter });
  return Object.freeze(
    Object.defineProperty({ success, reason, newSession, retryAfter }, 'toJSON', { value: toJSON }),
  );
}
