import type { SessionRef, StepUpChallenge, SubjectRef } from 'iam-contracts';
import type { FactorResult, ListedFactor } from './result.js';

/** The answer to a challenge. It may come straight from a request, because each field is checked. */
export interface FactorAnswer {
  /** The method that the challenge was for. */
  readonly method?: unknown;
  /** The challenge's `id`. */
  readonly challengeId?: unknown;
  /** The user's proof, such as `{ code: '123456' }`. */
  readonly payload?: unknown;
}

/**
 * Manages users' second factors. {@link secondFactors} returns one.
 *
 * A member that accepts a session never rejects for what a user or a store did, and its second argument may come straight from a
 * request. The members that accept a subject are for staff and jobs. They check no permission, and reject in an outage.
 *
 * A first factor needs a recent login. Every other change needs a recent step-up.
 *
 * @sealed
 */
export interface SecondFactors {
  /** Returns the factors of the session's subject. The recovery codes are one of them. */
  readonly list: (
    session: SessionRef | null,
  ) => Promise<FactorResult<{ readonly factors: readonly ListedFactor[] }>>;
  /** Returns the challenge that enrols a factor. Its `options` are for the user's device. */
  readonly beginEnrolment: (
    session: SessionRef | null,
    request: Pick<FactorAnswer, 'method'>,
  ) => Promise<FactorResult<{ readonly challenge: StepUpChallenge }>>;
  /**
   * Adds the factor, under a `name` of up to 255 characters. It replaces the session's id, but never raises the session. If the subject
   * has no unused recovery code, the result has ten new `codes`, which can be shown only now.
   */
  readonly completeEnrolment: (
    session: SessionRef | null,
    answer: FactorAnswer & { readonly name?: unknown },
  ) => Promise<FactorResult<{ readonly codes: readonly string[] | null }>>;
  /** Returns the challenge for a step-up with one of the methods, or with `recovery`. */
  readonly beginStepUp: SecondFactors['beginEnrolment'];
  /** Replaces the session's id, and raises it to AAL2. If that spends the last recovery code, the result has ten new `codes`. */
  readonly completeStepUp: (
    session: SessionRef | null,
    answer: FactorAnswer,
  ) => Promise<FactorResult<{ readonly codes: readonly string[] | null }>>;
  /** Removes a factor, and ends the subject's other sessions. A call that failed can be repeated. */
  readonly remove: (session: SessionRef | null, request: { readonly id?: unknown }) => Promise<FactorResult>;
  /** Replaces the recovery codes with ten new ones, which can be shown only now. */
  readonly newRecoveryCodes: (
    session: SessionRef | null,
  ) => Promise<FactorResult<{ readonly codes: readonly string[] }>>;
  /** Returns whether the subject has a factor of any kind. It suits an authenticator's `needsSecondFactor`. */
  readonly hasFactor: (subject: SubjectRef) => Promise<boolean>;
  /** Clears the subject's counts of wrong answers. */
  readonly unlock: (subject: SubjectRef) => Promise<void>;
  /** Moves the subject's secrets to the active master key. If one cannot be read, it moves the others and then rejects. */
  readonly reencrypt: (subject: SubjectRef) => Promise<void>;
  /**
   * Replaces all of the subject's factors with one recovery code, ends their sessions and unlocks them. It returns the code, for staff
   * to hand to a user whom they have identified.
   */
  readonly reset: (subject: SubjectRef) => Promise<string>;
}
