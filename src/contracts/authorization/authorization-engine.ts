import type { ResourceRef } from '../support/resource-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';

/** The options of an engine's `listSubjects` and `listResources`. */
export interface ListOptions {
  /** Includes the relations in this organization, besides those that name no organization. */
  readonly organizationId?: string | null | undefined;
}

/**
 * Decides whether a subject may do something. This is often called the policy decision point.
 *
 * @remarks
 * - ENGINE-1: A query is allowed when a grant covers it, and denied by default.
 * - ENGINE-2: A deny overrides any allow.
 * - ENGINE-3: The same query on the same policy has the same outcome.
 * - ENGINE-4: A grant never applies to a subject with another type or id.
 * - ENGINE-5: A grant applies only within the organization, application and resource that it names. A grant that leaves one of the three out is not limited by that one.
 * - ENGINE-6: If the subject's AAL is too low, the outcome is `step_up`, but only where the subject would otherwise be allowed.
 * - ENGINE-7: When the back end fails, `check` returns a deny, which should be `Decision.unavailable`.
 * - ENGINE-8: A query with a `relation` is also allowed when the subject holds that relation on the resource. Denies and required AALs still apply.
 * - ENGINE-9: `listSubjects` and `listResources` yield exactly the subjects or resources that have the relation, once each.
 * - ENGINE-10: A list rejects if it fails, and rejects with the code `unsupported` if the engine does not offer lists. It must not look like an empty list in either case.
 */
export interface AuthorizationEngine {
  /**
   * Returns the decision on one query. A caller tests its `granted`. If the back end fails, an engine returns
   * `Decision.unavailable()`.
   */
  readonly check: (query: DecisionQuery) => Promise<Decision>;
  /** Yields the subjects that hold `relation` on one resource, in any order. */
  readonly listSubjects: (
    relation: string,
    objectType: string,
    objectId: string,
    options?: ListOptions,
  ) => AsyncIterable<SubjectRef>;
  /** Yields the resources on which `subject` holds `relation`, in any order. */
  readonly listResources: (
    subject: SubjectRef,
    relation: string,
    options?: ListOptions,
  ) => AsyncIterable<ResourceRef>;
}
