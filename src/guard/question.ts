import { readAal } from '../common/readers.js';
import {
  Aal,
  DecisionQuery,
  SubjectRef,
  type DecisionQueryOptions,
  type Principal,
} from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { asOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { optional } from '../internal/values/read-scalar.js';
import { recentAal } from './recent-aal.js';
import { readMaxAge, readResource } from './requirement.js';

/** A requirement, checked and applied to one principal. */
export interface Question {
  readonly query: DecisionQuery;
  readonly minAal: Aal;
  readonly maxAge: number;
  /** True for a route that belongs to no tenant, and so is closed to a tenant's principals. */
  readonly isPlatformRoute: boolean;
  /** Present if the question is about every resource of a type. */
  readonly resourceType?: string;
}

/** Stands in for a missing principal, so that a malformed requirement fails then too. No engine is asked about it. */
const NOBODY = /* @__PURE__ */ new SubjectRef('anonymous', 'nobody');

export function questionOf(
  principal: Principal | null,
  fields: Fields,
  usualMaxAge: number,
  now: number,
): Question {
  const { permission, organizationId } = fields;
  const resource = optional(readResource, fields.resource, 'resource');
  if (resource !== null && organizationId === undefined)
    refuse('organizationId', 'the tenant that the resource belongs to, or null for none', 'undefined');
  const maxAge = readMaxAge(fields.maxStepUpAge ?? usualMaxAge, 'maxStepUpAge');
  const query = new DecisionQuery(
    asOptions<DecisionQueryOptions>({
      subject: principal?.subject ?? NOBODY,
      permission,
      organizationId: organizationId === undefined ? principal?.organizationId : organizationId,
      applicationKey: fields.applicationKey ?? undefined,
      resource,
      relation: fields.relation,
      context: fields.context,
      properties: fields.properties,
      currentAal: principal && recentAal(principal, maxAge, now),
      explain: fields.explain,
      minPolicyVersion: fields.minPolicyVersion,
    }),
  );
  const minAal = readAal(fields.minAal ?? Aal.AAL1, 'minAal');
  return { query, minAal, maxAge, isPlatformRoute: resource === null && organizationId === null };
}
