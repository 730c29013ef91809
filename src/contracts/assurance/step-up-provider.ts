import type { SessionRef } from '../identity/session-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { FactorPayload } from './factor-verifier.js';
import type { StepUpChallenge } from './step-up-challenge.js';
import type { StepUpPurpose } from './step-up-purpose.js';
import type { StepUpResult } from './step-up-result.js';

/**
 * Raises a session's level through a challenge. A {@link FactorVerifier} or a {@link ChallengeFactor} judges the answer.
 *
 * @remarks
 * - STEPUP-1: A challenge succeeds once, even in a race.
 * - STEPUP-2: A challenge succeeds only before it expires.
 * - STEPUP-3: A challenge succeeds only for its own subject, while its session is live.
 * - STEPUP-4: Success sets that session alone to the higher of its level and the required one.
 * - STEPUP-5: A wrong answer, an unknown id, or a verifier that fails or says anything but `true`, gives a failed result at AAL1 and changes no level.
 * - STEPUP-6: `require` rejects a dead session, and another subject's.
 * - STEPUP-7: `require` rejects with `unsupported` a level that its factor cannot prove.
 * - STEPUP-8: Once a challenge has had 100 wrong answers, a right one fails too. A provider may give up on it sooner.
 */
export interface StepUpProvider {
  /** Issues a challenge for this session. */
  readonly require: (
    subject: SubjectRef,
    purpose: StepUpPurpose,
    session: SessionRef,
  ) => Promise<StepUpChallenge>;
  /** Answers a challenge. A `success` raised the session that asked for it, whoever answered: it permits nothing by itself. */
  readonly verify: (challengeId: string, payload: FactorPayload) => Promise<StepUpResult>;
}
