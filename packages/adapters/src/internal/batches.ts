import type { Decision } from 'iam-contracts';
import { isTimeout } from './timely.js';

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
