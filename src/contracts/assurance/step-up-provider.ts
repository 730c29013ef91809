import type { SessionRef } from '../identity/session-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { FactorPayload } from './factor-verifier.js';
import type { StepUpChallenge } from './step-up-challenge.js';
import type { StepUpPurpose } from './step-up-purpose.js';
import type { StepUpResult } from './step-up-result.js';

/**
 * Raises the authenticator assurance level (AAL) of a session by asking for a second factor. A
 * {@link FactorVerifier} or a {@link ChallengeFactor} checks the answer.
 *
 * @remarks
 * - STEPUP-1: A challenge succeeds only once, even in a race.
 * - STEPUP-2: A challenge succeeds only before it expires.
 * - STEPUP-3: A challenge succeeds only for its own subject, and only while its session is live.
 * - STEPUP-4: A success sets the session to the higher of its current AAL and the required AAL, and changes no other session.
 * - STEPUP-5: `verify` fails for a wrong answer, an unknown id, or a verifier that fails or returns anything but `true`. The result's `aal` is then AAL1, and no session changes.
 * - STEPUP-6: `require` rejects for an ended session, and for another subject's session.
 * - STEPUP-7: `require` rejects with the code `unsupported` for an AAL that its factor cannot prove.
 * - STEPUP-8: Once a challenge has had 100 wrong answers, the right answer fails too. A provider may set a lower limit.
 */
export interface StepUpProvider {
  /** Starts a step-up for this session, and returns the challenge to send to the client. */
  readonly require: (
    subject: SubjectRef,
    purpose: StepUpPurpose,
    session: SessionRef,
  ) => Promise<StepUpChallenge>;
  /**
   * Checks the answer to a challenge. On success it raises the session that asked for the challenge, whoever
   * sent the answer. A success therefore does not authorize the request that carried it.
   */
  readonly verify: (challengeId: string, payload: FactorPayload) => Promise<StepUpResult>;
}
