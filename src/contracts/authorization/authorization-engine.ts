import type { ResourceRef } from '../support/resource-ref.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { DecisionQuery } from './decision-query.js';
import type { Decision } from './decision.js';

/** Where an engine's list looks. */
export interface ListOptions {
  /** Adds this organization's relations to those that name no organization. */
  readonly organizationId?: string | null | undefined;
}

/**
 * The policy decision point.
 *
 * @remarks
 * - ENGINE-1: A query is allowed when a grant covers it, and denied by default.
 * - ENGINE-2: A deny overrides any allow.
 * - ENGINE-3: The same query on the same policy gives the same outcome.
 * - ENGINE-4: No grant crosses to another subject type or id.
 * - ENGINE-5: No grant crosses the organization, application or resource that it names. One that names none applies to all.
 * - ENGINE-6: A level too low gives `step_up`, and only where the subject would otherwise be allowed.
 * - ENGINE-7: When the back end fails, `check` gives a deny, which should be `Decision.unavailable`.
 * - ENGINE-8: A query with a `relation` is also allowed when the subject holds that relation on the resource. Denies and levels still apply.
 * - ENGINE-9: A list gives exactly the holders of a relation, once each.
 * - ENGINE-10: A list that failed rejects, and one that is not offered rejects with `unsupported`. Neither ends empty.
 */
export interface AuthorizationEngine {
  /** Decides one query. Test `granted` on the result. For a failure, give `Decision.unavailable`. */
  readonly check: (query: DecisionQuery) => Promise<Decision>;
  /** The subjects that hold `relation` on one resource, in any order. */
  readonly listSubjects: (
    relation: string,
    objectType: string,
    objectId: string,
    options?: ListOptions,
  ) => AsyncIterable<SubjectRef>;
  /** The resources on which `subject` holds `relation`, in any order. */
  readonly listResources: (
    subject: SubjectRef,
    relation: string,
    options?: ListOptions,
  ) => AsyncIterable<ResourceRef>;
}
