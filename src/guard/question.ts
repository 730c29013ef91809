import { readAal } from '../common/readers.js';
import {
  Aal,
  DecisionQuery,
  SubjectRef,
  type DecisionQueryOptions,
  type Principal,
} from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { applicationOf } from '../internal/values/application-of.js';
import { asOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { recentAal } from './recent-aal.js';
import { readMaxAge } from './requirement.js';

/** A requirement, checked and applied to one principal. */
export interface Question {
  readonly query: DecisionQuery;
  readonly minAal: Aal;
  readonly maxAge: number;
}

/** Stands in for a missing principal, so that a malformed requirement fails then too. No engine is asked about it. */
const NOBODY = /* @__PURE__ */ new SubjectRef('anonymous', 'nobody');

export function questionOf(
  principal: Principal | null,
  fields: Fields,
  usualMaxAge: number,
  now: number,
): Question {
  const { permission, resource = null, organizationId } = fields;
  if (resource !== null && organizationId === undefined)
    refuse('organizationId', 'the tenant that the resource belongs to, or null for none', 'undefined');
  const maxAge = readMaxAge(fields.maxStepUpAge ?? usualMaxAge, 'maxStepUpAge');
  const query = new DecisionQuery(
    asOptions<DecisionQueryOptions>({
      subject: principal?.subject ?? NOBODY,
      permission,
      organizationId: resource === null ? (organizationId ?? principal?.organizationId) : organizationId,
      applicationKey: fields.applicationKey ?? applicationOf(permission),
      resource,
      relation: fields.relation,
      context: fields.context,
      properties: fields.properties,
      currentAal: principal && recentAal(principal, maxAge, now),
      explain: fields.explain,
      minPolicyVersion: fields.minPolicyVersion,
    }),
  );
  return { query, minAal: readAal(fields.minAal ?? Aal.AAL1, 'minAal'), maxAge };
}
