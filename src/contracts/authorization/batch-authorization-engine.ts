import type { AuthorizationEngine } from './authorization-engine.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';

/**
 * An engine that decides many queries in one call, such as one for each row of a page.
 *
 * @remarks
 * - BATCH-1: `checkAll` gives one decision for each query, in order, each as `check` would give it.
 * - BATCH-2: The list may have any length, and may repeat a query.
 * - BATCH-3: A failure never rejects. It is an unavailable deny for each query that it hit, as it is from `check`.
 */
export interface BatchAuthorizationEngine extends AuthorizationEngine {
  /** Decides each query. Test `granted` on each result, and `unavailable` before you show a list as whole. */
  readonly checkAll: (queries: readonly DecisionQuery[]) => Promise<readonly Decision[]>;
}
