import { aroundCheck, checkListQuery, refusedList } from '../common/permitted-ids.js';
import { replacedCheck } from '../common/replaced-check.js';
import {
  Decision,
  ResourceRef,
  SubjectRef,
  type AuthorizationEngine,
  type BatchAuthorizationEngine,
  type FilteringAuthorizationEngine,
  type ListOptions,
} from '../contracts/index.js';
import type { Policy } from '../internal/test-aids/policy.js';
import { decide, permittedIds } from './policy-answers.js';
import { readPolicy } from './read-policy.js';

/**
 * An engine for tests, with roles, relations, denies, step-up, batches and lists.
 *
 * @example
 * ```ts
 * new MemoryAuthorizationEngine({ grants: [{ subject: 'user:42', permission: 'shop:orders.view' }] });
 * ```
 *
 * @sealed
 */
export class MemoryAuthorizationEngine implements BatchAuthorizationEngine, FilteringAuthorizationEngine {
  /** Decides one query. */
  readonly check: AuthorizationEngine['check'];
  /** Decides each query. */
  readonly checkAll: BatchAuthorizationEngine['checkAll'];
  /** Returns the ids on which a query is granted. With over 30,000, the refusal is unavailable. */
  readonly permittedIds: FilteringAuthorizationEngine['permittedIds'];
  /** Yields the subjects that hold a relation on a resource. */
  readonly listSubjects: AuthorizationEngine['listSubjects'];
  /** Yields the resources on which a subject holds a relation. */
  readonly listResources: AuthorizationEngine['listResources'];
  /** Makes the back end fail from now on. */
  readonly breakBackend: () => void;

  /**
   * Copies the policy, or throws a `ContractError` if it is malformed. Without a policy, the engine denies
   * everything.
   */
  constructor(seed: Partial<Policy> = {}) {
    const policy = readPolicy(seed);
    let broken = false;

    function holdings(relation: string, options: ListOptions | undefined): Policy['relations'] {
      if (broken) throw new Error('the policy store is down');
      return policy.relations.filter(
        (row) =>
          row.relation === relation && [undefined, options?.organizationId].includes(row.organizationId),
      );
    }

    const outage = (): Decision => Decision.unavailable({ explanation: ['the policy store is down'] });
    const check: AuthorizationEngine['check'] = async (query) => (broken ? outage() : decide(policy, query));
    this.check = check;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- a member that was taken off the engine has no `this`
    const engine = this;
    this.checkAll = async function (queries) {
      const ask = replacedCheck(this, check) ?? replacedCheck(engine, check) ?? check;
      return Promise.all(queries.map((query) => ask(query)));
    };
    this.permittedIds = async function (query, resourceType) {
      checkListQuery(query, resourceType);
      if (replacedCheck(this, check) ?? replacedCheck(engine, check)) throw aroundCheck();
      return broken ? refusedList(outage()) : permittedIds(policy, query, resourceType);
    };
    this.listSubjects = async function* (relation, objectType, objectId, options) {
      const resource = String(new ResourceRef(objectType, objectId));
      const rows = holdings(relation, options).filter((row) => row.resource === resource);
      for (const subject of new Set(rows.map((row) => row.subject))) yield SubjectRef.parse(subject);
    };
    this.listResources = async function* (subject, relation, options) {
      const rows = holdings(relation, options).filter((row) => row.subject === String(subject));
      for (const resource of new Set(rows.map((row) => row.resource))) yield ResourceRef.parse(resource);
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}
