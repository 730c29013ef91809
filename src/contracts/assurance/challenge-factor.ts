import type { SubjectRef } from '../support/subject-ref.js';
import type { FactorPayload } from './factor-verifier.js';
import type { StepUpPurpose } from './step-up-purpose.js';

/**
 * A second factor for which the server sends a challenge first, and accepts only the answer to that
 * challenge. A passkey is one.
 *
 * @remarks
 * - CHALLENGEFACTOR-1: `begin` returns `options` that serialize to a JSON object, and a `state` that is different each time.
 * - CHALLENGEFACTOR-2: `begin` rejects with the code `unsupported` for a subject who is not enrolled.
 * - CHALLENGEFACTOR-3: `finish` returns `true` only for that subject's answer to that `state`.
 * - CHALLENGEFACTOR-4: Nothing in `options` can be used as the answer.
 * - CHALLENGEFACTOR-5: `finish` returns `false` for a malformed payload.
 */
export interface ChallengeFactor {
  /**
   * Starts a challenge, and may send the user a message. The caller sends `options` to the client, and keeps
   * `state` on the server. If `state` holds a code, put the subject in it too, so that nobody else can use
   * the code. `timeoutMs` is the time for which the caller will accept an answer.
   */
  readonly begin: (
    subject: SubjectRef,
    purpose: StepUpPurpose,
    timeoutMs?: number,
  ) => Promise<{ readonly options: object; readonly state: string }>;
  /**
   * Returns whether the payload answers the challenge in `state`. The caller is responsible for expiring the
   * state, letting it succeed only once, and limiting guesses.
   */
  readonly finish: (subject: SubjectRef, payload: FactorPayload, state: string) => Promise<boolean>;
  /**
   * Set this if nobody can guess an answer, as with 112 random bits or a signature. Wrong answers then never lock the subject
   * out, and challenges are counted for each session, so that an attacker with the password cannot keep the owner from it.
   */
  readonly unguessable?: boolean;
}
