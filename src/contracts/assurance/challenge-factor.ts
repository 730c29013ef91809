import type { SubjectRef } from '../support/subject-ref.js';
import type { FactorPayload } from './factor-verifier.js';
import type { StepUpPurpose } from './step-up-purpose.js';

/**
 * A second factor that sends something first, and takes only the answer to that: a passkey, or an emailed code.
 *
 * @remarks
 * - CHALLENGEFACTOR-1: `begin` gives `options` that JSON writes as an object, and a `state` that is fresh each time.
 * - CHALLENGEFACTOR-2: `begin` rejects with `unsupported` for a subject who is not enrolled.
 * - CHALLENGEFACTOR-3: `finish` is `true` only for that subject's answer to that `state`.
 * - CHALLENGEFACTOR-4: Nothing in `options` is an answer.
 * - CHALLENGEFACTOR-5: A malformed payload is `false`.
 */
export interface ChallengeFactor {
  /** Starts a challenge, and may send a message. `options` go to the client. The caller keeps `state` on the server. For a code, put the subject in it too. */
  readonly begin: (
    subject: SubjectRef,
    purpose: StepUpPurpose,
  ) => Promise<{ readonly options: object; readonly state: string }>;
  /** Judges an answer. The caller sees to it that a state expires, succeeds once, and takes few guesses. */
  readonly finish: (subject: SubjectRef, payload: FactorPayload, state: string) => Promise<boolean>;
}
