import type { ReadonlyJsonObject, SubjectRef } from 'iam-contracts';
import { withFunctions } from '../options.js';

/** One second factor that a subject has enrolled, such as a passkey. */
export interface EnrolledFactor {
  /** Identifies the factor. It is no secret, so a page may use it to offer a removal. */
  readonly id: string;
  /** Its kind, such as `passkey` or `totp`. A damaged row has the kind `unreadable`, and can only be removed. */
  readonly method: string;
  /** When it was enrolled, or `null` if version 1.1.0 stored it. */
  readonly createdAt: Date | null;
  /** What its method needs to check an answer. It may hold a secret, so never show or log it. */
  readonly data: ReadonlyJsonObject;
}

/**
 * Stores the subjects' second factors. It applies no rule about who may change them, so answer requests through `secondFactors`.
 * Each member is atomic, and rejects when the store fails. Only this package implements it, and a later release may add members.
 *
 * @sealed
 */
export interface FactorStore {
  /** Returns the subject's factors, the oldest first. */
  readonly list: (subject: SubjectRef) => Promise<readonly EnrolledFactor[]>;
  /**
   * Replaces the subject's factors with `next`, if they are still the `expected` ones that `list` returned, and if no other
   * subject has one of the new ids. It returns whether it did.
   */
  readonly replace: (
    subject: SubjectRef,
    expected: readonly EnrolledFactor[],
    next: readonly EnrolledFactor[],
  ) => Promise<boolean>;
  /** Removes one of the subject's factors, and returns whether they had it. */
  readonly remove: (subject: SubjectRef, id: string) => Promise<boolean>;
  /** Adds a factor, as for an import, unless its id is in use or the subject has more than `known` factors. It returns whether it did. */
  readonly add: (subject: SubjectRef, factor: EnrolledFactor, known: number) => Promise<boolean>;
  /** Writes the keys of `data` into the subject's factor that has the same id and method, if there is one. */
  readonly update: (subject: SubjectRef, factor: EnrolledFactor) => Promise<void>;
  /** Raises a factor's counter to `value`. It returns whether that is higher than before, or the counter was 0. */
  readonly advance: (subject: SubjectRef, factor: EnrolledFactor, value: number) => Promise<boolean>;
}

export const aFactorStore = withFunctions('list', 'replace', 'remove', 'update', 'advance');
