import {
  Aal,
  DecisionQuery,
  SubjectRef,
  type DecisionQueryOptions,
  type Principal,
  type ResourceRef,
} from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { applicationOf } from '../internal/values/application-of.js';
import { asOptions, readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { readLevel, recentLevel } from './read-principal.js';

/**
 * What a route demands. It has the options of a `DecisionQuery`, except for the subject and the AAL, which come from
 * the principal. `applicationKey` defaults to the part of the permission before its first colon.
 *
 * A requirement with a `resource` must state that resource's own `organizationId`, or one tenant's administrator
 * could act on another tenant's data. Pass `null` if it belongs to no tenant. Without a resource, the tenant
 * defaults to the principal's.
 */
export type Requirement = Omit<
  DecisionQueryOptions,
  'subject' | 'currentAal' | 'resource' | 'organizationId'
> & {
  /** The lowest AAL that the route accepts, whatever the policy says. Default: AAL1. */
  readonly minAal?: Aal | null | undefined;
  /** The seconds for which a proven AAL counts on this route. Default: the guard's `maxStepUpAge`. */
  readonly maxStepUpAge?: number | null | undefined;
} & (
    | { readonly resource?: null | undefined; readonly organizationId?: string | null | undefined }
    | { readonly resource: ResourceRef | string | null | undefined; readonly organizationId: string | null }
  );

/** A requirement, checked and applied to one principal. */
export interface Question {
  readonly query: DecisionQuery;
  readonly minAal: Aal;
  readonly maxAge: number;
}

const KEYS = [
  'permission',
  'resource',
  'organizationId',
  'applicationKey',
  'relation',
  'context',
  'properties',
  'explain',
  'minPolicyVersion',
  'minAal',
  'maxStepUpAge',
];

/** Stands in for a missing principal, so that a malformed requirement fails then too. No engine is asked about it. */
const NOBODY = /* @__PURE__ */ new SubjectRef('anonymous', 'nobody');

export function readRequirement(requirement: unknown): Fields {
  return readOptions(requirement, KEYS);
}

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
      currentAal: principal && recentLevel(principal, maxAge, now),
      explain: fields.explain,
      minPolicyVersion: fields.minPolicyVersion,
    }),
  );
  return { query, minAal: readLevel(fields.minAal ?? Aal.AAL1, 'minAal'), maxAge };
}

/** An age of 0 could never be met, and `max_age` must be an integer. */
export function readMaxAge(value: unknown, place: Place): number {
  return value === Infinity || (Number.isSafeInteger(value) && (value as number) >= 1)
    ? (value as number)
    : refuse(place, 'an integer from 1, or Infinity', show(value));
}
