import type { BatchAuthorizationEngine, Decision } from 'iam-contracts';
import { isTimeout } from './timely.js';

/** How many queries are in flight at once when they cannot be sent together. */
export const CONCURRENCY = 10;

export interface Batching<Item> {
  /** Whether an item may join a batch that has some already. */
  readonly fits: (batch: readonly Item[], item: Item) => boolean;
  /** Returns one decision for each item, in order. */
  readonly decide: (batch: readonly Item[]) => Promise<readonly Decision[]>;
  /** Returns the unavailable decision for what `decide` threw. */
  readonly failed: (error: unknown) => Decision;
}

/** Decides any number of items. A failure affects only its batch, but after a timeout no more batches are sent. */
export async function inBatches<Item>(
  items: readonly Item[],
  { fits, decide, failed }: Batching<Item>,
): Promise<Decision[]> {
  const batches: Item[][] = [];
  for (const item of items) {
    const last = batches.at(-1);
    if (last !== undefined && fits(last, item)) last.push(item);
    else batches.push([item]);
  }

  const decisions: Decision[] = [];
  for (const batch of batches) {
    try {
      decisions.push(...(await decide(batch)));
    } catch (error) {
      const decision = failed(error);
      if (isTimeout(error)) return items.map((_, index) => decisions[index] ?? decision);
      decisions.push(...batch.map(() => decision));
    }
  }
  return decisions;
}

type Checks = Pick<BatchAuthorizationEngine, 'check' | 'checkAll'>;

/** Returns an engine's checks. In `{ ...engine, check }`, `checkAll` asks the new `check`, and does not answer around it. */
export function checksOf({ check, checkAll }: Checks): Checks {
  return {
    check,
    async checkAll(this: Partial<Checks> | undefined, queries) {
      const replaced = this?.check === check ? undefined : this?.check?.bind(this);
      if (replaced === undefined) return checkAll(queries);
      const decisions: Decision[] = [];
      let outage: Decision | undefined;
      while (decisions.length < queries.length && outage === undefined) {
        const some = await Promise.all(
          queries.slice(decisions.length, decisions.length + CONCURRENCY).map((query) => replaced(query)),
        );
        outage = some.find(({ unavailable }) => unavailable);
        decisions.push(...some);
      }
      return queries.map((_, index) => decisions[index] ?? (outage as Decision));
    },
  };
}
