import type { Aal, DecisionQueryOptions, ResourceRef } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';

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

export function readRequirement(requirement: unknown): Fields {
  return readOptions(requirement, KEYS);
}

/** An age of 0 could never be met, and `max_age` must be an integer. */
export function readMaxAge(value: unknown, place: Place): number {
  return value === Infinity || (Number.isSafeInteger(value) && (value as number) >= 1)
    ? (value as number)
    : refuse(place, 'an integer from 1, or Infinity', show(value));
}
