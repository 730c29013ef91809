import type { AuthorizationEngine } from './authorization-engine.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';

/**
 * An engine that decides many queries in one call, such as one for each row of a page.
 *
 * @remarks
 * - BATCH-1: `checkAll` returns one decision for each query, in order, and each is what `check` would return.
 * - BATCH-2: The array of queries may have any length, and may repeat a query.
 * - BATCH-3: A failure never makes `checkAll` or `check` reject. Each query that the failure affects gets an unavailable deny.
 */
export interface BatchAuthorizationEngine extends AuthorizationEngine {
  /**
   * Returns one decision for each query, in order. Test `granted` on each. If any is `unavailable`, the
   * granted ones are not the complete list.
   */
  readonly checkAll: (queries: readonly DecisionQuery[]) => Promise<readonly Decision[]>;
}
