import type { SubjectRef } from 'iam-contracts';
import type { EnrolledFactor, FactorStore } from './factor-store.js';

/**
 * Returns a {@link FactorStore} for tests and trials, which loses its factors when the process ends.
 *
 * @example
 * ```ts
 * const factors = memoryFactorStore();
 * ```
 */
export function memoryFactorStore(): FactorStore {
  const rows = new Map<string, { readonly owner: string; readonly factor: EnrolledFactor }>();
  const counters = new Map<string, number>();
  const owns = (subject: SubjectRef, id: string): boolean => rows.get(id)?.owner === String(subject);
  const factorsOf = (subject: SubjectRef): EnrolledFactor[] =>
    [...rows.values()].filter(({ owner }) => owner === String(subject)).map(({ factor }) => factor);

  return {
    list: async (subject) => factorsOf(subject),
    remove: async (subject, id) => owns(subject, id) && rows.delete(id),
    async add(subject, factor, known) {
      if (rows.has(factor.id) || factorsOf(subject).length > known) return false;
      rows.set(factor.id, { owner: String(subject), factor });
      return true;
    },
    async update(subject, factor) {
      if (owns(subject, factor.id)) rows.set(factor.id, { owner: String(subject), factor });
    },
    async advance(subject, { id }, value) {
      const key = JSON.stringify([subject, id]);
      const last = counters.get(key) ?? 0;
      counters.set(key, Math.max(last, value));
      return value > last || last === 0;
    },
  };
}
