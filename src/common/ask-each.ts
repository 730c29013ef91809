import type { Decision, DecisionQuery } from '../contracts/index.js';

/** How many queries are in flight at once. */
const CONCURRENCY = 10;

/** Returns one decision for each query. After an unavailable one it asks no more, and gives that to the rest. */
export async function askEach(
  queries: readonly DecisionQuery[],
  ask: (query: DecisionQuery) => Promise<Decision>,
): Promise<Decision[]> {
  const decisions = new Array<Decision>(queries.length);
  let outage: Decision | undefined;
  // The workers share one iterator, so each takes the next query that nobody has taken.
  const waiting = queries.entries();
  async function work(): Promise<void> {
    for (const [index, query] of waiting) {
      const decision = outage ?? (await ask(query));
      if (decision.unavailable) outage = decision;
      decisions[index] = decision;
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return decisions;
}
