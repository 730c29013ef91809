import type { SessionRef } from '../identity/session-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { FactorPayload } from './factor-verifier.js';
import type { StepUpChallenge } from './step-up-challenge.js';
import type { StepUpPurpose } from './step-up-purpose.js';
import type { StepUpResult } from './step-up-result.js';

/**
 * Raises the authenticator assurance level (AAL) of a session by asking for a second factor, and replaces the
 * session's id so that a stolen cookie is not raised too. `createStepUpFlow` in `iam-contracts/step-up` returns one,
 * in which a {@link FactorVerifier} or a {@link ChallengeFactor} checks the answer.
 *
 * @remarks
 * - STEPUP-1: A challenge succeeds only once, even in a race.
 * - STEPUP-2: A challenge succeeds only before it expires.
 * - STEPUP-3: A challenge succeeds only for its own subject, and only while its session is live.
 * - STEPUP-4: A success sets the session to the higher of its current AAL and the required AAL, and changes no other session.
 * - STEPUP-5: `complete` fails for a wrong answer, an unknown id, or a verifier that fails or returns anything but `true`. The result's `aal` is then AAL1, and no session changes.
 * - STEPUP-6: `require` rejects for an ended session, and for another subject's session.
 * - STEPUP-7: `require` rejects with the code `unsupported` for an AAL that its factor cannot prove.
 * - STEPUP-8: Once a challenge has had 100 wrong answers, the right answer fails too. A provider may set a lower limit.
 * - STEPUP-9: A success replaces the session's id, and returns the new one as `newSession`. The old id then authenticates nothing, and at no moment does it hold the new AAL.
 * - STEPUP-10: Only the session that asked for a challenge can answer it. An answer from any other fails, and changes neither session.
 * - STEPUP-11: A failure has a `reason`. It is `session_ended` if the session that answers has ended, and `unavailable` if a store or the factor fails. For a first wrong answer it is `wrong_answer` if the challenge can still succeed, and otherwise `expired` or `locked`.
 */
export interface StepUpProvider {
  /**
   * Starts a step-up for this session, and returns the challenge to send to the client. It rejects if the subject
   * cannot step up now, or if a store fails.
   */
  readonly require: (
    subject: SubjectRef,
    purpose: StepUpPurpose,
    session: SessionRef,
  ) => Promise<StepUpChallenge>;
  /**
   * Checks the answer to a challenge. Whenever the result has a `newSession`, put its id in the cookie, even if
   * `success` is false. It does not reject for a wrong answer or an outage.
   */
  readonly complete: (answer: StepUpAnswer) => Promise<StepUpResult>;
}

/** What a {@link StepUpProvider}'s `complete` accepts. */
export interface StepUpAnswer {
  /** The session that sent the answer, from its cookie. */
  readonly session: SessionRef;
  /** The id of the challenge. It may come from a request. */
  readonly challengeId: string;
  /** The user's answer, such as `{ code }`. It may come from a request. */
  readonly payload: FactorPayload;
}
