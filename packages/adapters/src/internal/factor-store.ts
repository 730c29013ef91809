import {
  ContractError,
  type ChallengeFactor,
  type FactorVerifier,
  type ReadonlyJsonObject,
  type StepUpProvider,
  type SubjectRef,
} from 'iam-contracts';
import type { CreateStepUpFlowOptions } from 'iam-contracts/step-up';
import { withFunctions } from './options.js';

/** One second factor that a subject has enrolled, such as a passkey. */
export interface EnrolledFactor {
  /** Identifies the factor. It is no secret, so a page may use it to offer a removal. */
  readonly id: string;
  /** Its kind, such as `passkey` or `totp`. */
  readonly method: string;
  /** When it was enrolled, or `null` if version 1.1.0 stored it. */
  readonly createdAt: Date | null;
  /** What its method needs to check an answer. It may hold a secret, so never show or log it. */
  readonly data: ReadonlyJsonObject;
}

/**
 * Stores the subjects' second factors. An application calls `list` and `remove`, and the methods call the rest.
 * Every member rejects when the store fails. Only this package implements it, and a later release may add members.
 *
 * @sealed
 */
export interface FactorStore {
  /** Returns the subject's factors, the oldest first. */
  readonly list: (subject: SubjectRef) => Promise<readonly EnrolledFactor[]>;
  /** Removes one of the subject's factors, and returns whether they had it. Ask for a recent step-up first. */
  readonly remove: (subject: SubjectRef, id: string) => Promise<boolean>;
  /**
   * Adds a factor, unless its id is in use or the subject now has more than `known` factors. So an enrolment that
   * began with no factor, and therefore with no step-up, can add only the first. It returns whether it added it.
   */
  readonly add: (subject: SubjectRef, factor: EnrolledFactor, known: number) => Promise<boolean>;
  /** Replaces the `data` of the subject's factor that has the same id. It never brings back one that was removed. */
  readonly update: (subject: SubjectRef, factor: EnrolledFactor) => Promise<void>;
  /** Raises a factor's counter to `value`. It returns whether that is higher than before, or the counter was 0. */
  readonly advance: (subject: SubjectRef, factor: EnrolledFactor, value: number) => Promise<boolean>;
}

/**
 * One kind of second factor, over a {@link FactorStore}.
 *
 * @sealed
 */
export interface FactorMethod {
  /** Checks a subject's answer. Pass it to a step-up as its `factor`. */
  readonly factor: FactorVerifier | ChallengeFactor;
  /**
   * Returns the flow that adds a factor. Its `complete` replaces the session's id, but never raises the session.
   *
   * Once the subject has a factor of any kind, its `require` needs a recent step-up, so that a stolen password cannot
   * add another. That step-up must reach AAL2, or the purpose's `requiredAal` if that is higher. Without it, `require`
   * rejects with the reason `step_up_required`.
   *
   * @throws A `ContractError` if an option is malformed.
   */
  readonly enrolmentFlow: (options: EnrolmentFlowOptions) => StepUpProvider;
  /**
   * The challenge behind `enrolmentFlow`, for a session store that cannot rotate ids. It rejects a purpose above AAL1,
   * and you must ask for the recent step-up yourself.
   */
  readonly enrolment: ChallengeFactor;
}

/** The options of a {@link FactorMethod}'s `enrolmentFlow`. */
export interface EnrolmentFlowOptions extends Pick<CreateStepUpFlowOptions, 'sessions' | 'challenges'> {
  /** The seconds for which a step-up counts as recent. Default: 300. */
  readonly maxStepUpAge?: number | undefined;
}

export const aFactorStore = withFunctions('list', 'remove', 'add', 'update', 'advance');

export function withMethod(factors: readonly EnrolledFactor[], method: string): EnrolledFactor[] {
  return factors.filter((factor) => factor.method === method);
}

export function assertRoom(factors: readonly EnrolledFactor[], method: string, max: number): void {
  if (withMethod(factors, method).length >= max)
    throw new ContractError(
      'limit_exceeded',
      `the subject has ${max} ${method} factors, and must remove one first`,
      {
        reason: 'too_many_factors',
      },
    );
}
