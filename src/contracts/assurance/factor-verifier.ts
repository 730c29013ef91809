import type { SubjectRef } from '../support/subject-ref.js';

/** What a client sent as its proof, such as `{ code: '123456' }`. It is untrusted, and a secret. */
export type FactorPayload = Readonly<Record<string, unknown>>;

/**
 * Checks one kind of second factor, such as a TOTP code or a passkey assertion.
 *
 * @remarks
 * - FACTOR-1: Only a valid proof of that subject is `true`.
 * - FACTOR-2: A proof works once, however it is spelled, even in a race. A time-based code also spends older ones.
 * - FACTOR-3: A malformed payload is `false`.
 */
export interface FactorVerifier {
  /** Whether the payload proves the subject's factor. A `true` spends the proof. */
  readonly verify: (subject: SubjectRef, payload: FactorPayload) => Promise<boolean>;
}
