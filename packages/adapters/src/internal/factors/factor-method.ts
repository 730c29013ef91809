import type { ChallengeFactor, Clock, FactorPayload, FactorVerifier, SubjectRef } from 'iam-contracts';
import type { EnrolledFactor, FactorStore } from './factor-store.js';
import type { Factors } from './store-on.js';

/**
 * One kind of second factor, over a `FactorStore`. Pass it to `secondFactors`, which enrols and checks it.
 *
 * @sealed
 */
export interface FactorMethod {
  /** Checks a subject's answer, as the `factor` of a step-up of your own. */
  readonly factor: FactorVerifier | ChallengeFactor;
}

/** What an enrolment keeps between its two requests. */
export type EnrolmentState = readonly [unknown, string | undefined];

/** What `secondFactors` needs of a method. */
export interface Kind {
  /** The `method` of its rows. */
  readonly name: string;
  /** How many a subject may have. */
  readonly max: number;
  readonly store: FactorStore;
  readonly clock: Clock | undefined;
  /** Returns the method's factor, which calls `onUse` with the row that a right answer came from. */
  readonly factorWith: (onUse: (row: EnrolledFactor) => void) => FactorMethod['factor'];
  readonly begin: (
    subject: SubjectRef,
    held: Factors,
    timeoutMs: number,
  ) => Promise<{ options: object; state: EnrolmentState }>;
  /** Returns the factor to add, or `null` for a wrong answer. */
  readonly finish: (
    subject: SubjectRef,
    payload: FactorPayload,
    state: EnrolmentState,
  ) => Promise<Pick<EnrolledFactor, 'id' | 'data'> | null>;
  /** Moves a row's secret to the active master key. */
  readonly reencrypt?: (subject: SubjectRef, row: EnrolledFactor) => Promise<void>;
}

// Each subpath is a bundle of its own, so they can share only a registered symbol.
const KIND = Symbol.for('iam-contracts-adapters.kind');

export function methodOf(kind: Kind): FactorMethod {
  const factor = kind.factorWith(() => undefined);
  return { factor: Object.defineProperty(factor, KIND, { value: kind }) };
}

/** Returns `undefined` for anything but one of our methods. That includes one whose `factor` was replaced, which would not be asked. */
export function kindOf(method: unknown): Kind | undefined {
  return (method as { factor?: { [KIND]?: Kind } } | null | undefined)?.factor?.[KIND];
}

export function withMethod(factors: Factors, method: string): EnrolledFactor[] {
  return factors.filter((factor) => factor.method === method);
}
