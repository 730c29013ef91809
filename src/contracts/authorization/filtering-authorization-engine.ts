import type { AuthorizationEngine } from './authorization-engine.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';

/** The resources of one type on which a query is granted. */
export interface PermittedIds {
  /** Either the ids that are permitted, or the only ids that are not. Their order means nothing. */
  readonly ids: { readonly in: readonly string[] } | { readonly notIn: readonly string[] };
  /** Why there is no list, or `null` if there is one. */
  readonly refusal: Decision | null;
}

/**
 * An engine that can say which resources a subject may use, so that a database can filter and page a list.
 *
 * @remarks
 * - FILTERING-1: Without a refusal, `ids` includes an id exactly when `check` grants the same query on that resource. A deny is an empty `in`, and not a refusal.
 * - FILTERING-2: The refusal is a step-up if, and only if, that step-up would add an id.
 * - FILTERING-3: If the back end fails, or there are more ids than the engine's limit, the refusal is unavailable. The list is never cut short.
 * - FILTERING-4: With any refusal, `ids` is `{ in: [] }`, so that a caller who does not test it shows nothing.
 * - FILTERING-5: `permittedIds` rejects a query that has a resource, and a type that no `ResourceRef` can have.
 */
export interface FilteringAuthorizationEngine extends AuthorizationEngine {
  /** Returns the ids of the resources of `resourceType` on which the query is granted. The query has no resource. */
  readonly permittedIds: (query: DecisionQuery, resourceType: string) => Promise<PermittedIds>;
}
