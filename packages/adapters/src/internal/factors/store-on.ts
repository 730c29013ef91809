// Every write of a `FactorStore`, in terms of one that each back end implements.
import type { SubjectRef } from 'iam-contracts';
import type { EnrolledFactor, FactorStore } from './factor-store.js';

export type Factors = readonly EnrolledFactor[];

export interface FactorBackend extends Pick<FactorStore, 'list' | 'advance'> {
  /**
   * Replaces the subject's factors with what `decide` makes of them, in one atomic step. It returns `false` if that is `null`, or if
   * another subject has one of the new ids. A counter stays when its factor goes, so that an answer being checked cannot be used twice.
   */
  readonly change: (subject: SubjectRef, decide: (factors: Factors) => Factors | null) => Promise<boolean>;
}

export function storeOn({ list, advance, change }: FactorBackend): FactorStore {
  return {
    list,
    advance,
    replace: (subject, expected, next) => change(subject, (all) => (isSame(all, expected) ? next : null)),
    remove: (subject, id) =>
      change(subject, (all) => (has(all, id) ? all.filter((one) => one.id !== id) : null)),
    add: (subject, factor, known) =>
      change(subject, (all) => (has(all, factor.id) || all.length > known ? null : [...all, factor])),
    async update(subject, { id, method, data }) {
      await change(subject, (all) => {
        const old = all.find((one) => one.id === id && one.method === method);
        return old
          ? all.map((one) => (one === old ? { ...old, data: { ...old.data, ...data } } : one))
          : null;
      });
    },
  };
}

export function has(factors: Factors, id: string): boolean {
  return factors.some((factor) => factor.id === id);
}

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}
