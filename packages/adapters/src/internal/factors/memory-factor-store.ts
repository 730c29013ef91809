import type { FactorStore } from './factor-store.js';
import { has, storeOn, type Factors } from './store-on.js';

/**
 * Returns a {@link FactorStore} for tests and trials, which loses its factors when the process ends.
 *
 * @example
 * ```ts
 * const factors = memoryFactorStore();
 * ```
 */
export function memoryFactorStore(): FactorStore {
  const rows = new Map<string, Factors>();
  const counters = new Map<string, number>();
  return storeOn({
    list: async (subject) => [...(rows.get(String(subject)) ?? [])],
    async change(subject, decide) {
      const name = String(subject);
      const next = decide(rows.get(name) ?? []);
      if (
        next === null ||
        [...rows].some(([owner, held]) => owner !== name && next.some(({ id }) => has(held, id)))
      )
        return false;
      rows.set(name, [...next]);
      return true;
    },
    async advance(subject, { id }, value) {
      const key = JSON.stringify([subject, id]);
      const last = counters.get(key) ?? 0;
      counters.set(key, Math.max(last, value));
      return value > last || last === 0;
    },
  });
}
