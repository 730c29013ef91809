import type { SubjectRef } from '../support/subject-ref.js';

/**
 * The proof that a client sent, such as `{ code: '123456' }`. Treat it as untrusted input, and do not log it.
 */
export type FactorPayload = Readonly<Record<string, unknown>>;

/**
 * Verifies a second factor that needs no challenge from the server, such as a time-based one-time password
 * (TOTP). For a passkey, implement {@link ChallengeFactor} instead, because its answer must be bound to a
 * challenge.
 *
 * @remarks
 * - FACTOR-1: `verify` returns `true` only for a valid proof of that subject.
 * - FACTOR-2: A proof works only once, even in a race, and even if it is sent again in another form, such as with spaces added. Using a time-based code also invalidates older codes.
 * - FACTOR-3: `verify` returns `false` for a malformed payload.
 */
export interface FactorVerifier {
  /**
   * Returns whether the payload is a valid proof for the subject. Once it has returned `true`, that proof
   * never works again.
   */
  readonly verify: (subject: SubjectRef, payload: FactorPayload) => Promise<boolean>;
  /**
   * Set this if nobody can guess an answer, as with 112 random bits or a signature. Wrong answers then never lock the subject
   * out, and challenges are counted for each session, so that an attacker with the password cannot keep the owner from it.
   */
  readonly unguessable?: boolean;
}
