import { ResourceRef, type Aal, type DecisionQueryOptions } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, under, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { isPlainObject, type Fields } from '../internal/values/read-container.js';
import { readId } from '../internal/values/read-text.js';

/**
 * What a route demands. It has the options of a `DecisionQuery`, except for the subject and the AAL, which come from
 * the principal.
 *
 * A `resource` is a `ResourceRef` or `type:id`. If your policy has ids without a type, write `{ untyped: '13' }`.
 * A requirement with a resource must state that resource's own `organizationId`, or one tenant's administrator could act
 * on another tenant's data. Pass `null` if it belongs to no tenant. Without a resource, the tenant defaults to the
 * principal's, and `null` refuses every principal that has a tenant.
 */
export type Requirement<Permission extends string = string> = Omit<
  DecisionQueryOptions,
  'permission' | 'subject' | 'currentAal' | 'resource' | 'organizationId'
> & {
  /** The permission, such as `shop:orders.view`. */
  readonly permission: Permission;
  /** The lowest AAL that the route accepts, whatever the policy says. Default: AAL1. */
  readonly minAal?: Aal | null;
  /** The seconds for which a proven AAL counts on this route. Default: the guard's `maxStepUpAge`. */
  readonly maxStepUpAge?: number | null;
} & (
    | { readonly resource?: null; readonly organizationId?: string | null }
    | {
        readonly resource: ResourceRef | string | { readonly untyped: string } | null;
        readonly organizationId: string | null;
      }
  );

/** What a route demands of each row of a list. It is a {@link Requirement} with a type of resource in place of one resource. */
export type ListRequirement<Permission extends string = string> = Omit<
  Requirement<Permission>,
  'resource' | 'organizationId'
> & {
  /** The type of the rows, such as `invoice` for `invoice:13`. */
  readonly resourceType: string;
  /** The tenant whose rows are listed. */
  readonly organizationId: string;
};

const LIMITING = [
  'resource',
  'organizationId',
  'applicationKey',
  'context',
  'properties',
  'minPolicyVersion',
  'minAal',
  'maxStepUpAge',
];
const KEYS = ['permission', ...LIMITING, 'relation', 'explain'];
const LIST_KEYS = ['resourceType', ...KEYS.filter((key) => key !== 'resource')];

export function readRequirement(requirement: unknown): Fields {
  return readOptions(requirement, KEYS, LIMITING);
}

export function readListRequirement(requirement: unknown): Fields {
  return readOptions(requirement, LIST_KEYS, LIMITING);
}

/** An id whose type was forgotten would match no deny on `type:id`. */
export function readResource(value: unknown, place: Place): unknown {
  if (typeof value === 'string' ? value.includes(':') : value instanceof ResourceRef) return value;
  return isPlainObject(value)
    ? under(place, readUntyped, value)
    : refuse(place, 'a ResourceRef, "type:id", or { untyped: id } for an id that has no type', show(value));
}

function readUntyped(value: unknown): string {
  const id = readId(readOptions(value, ['untyped']).untyped, 'untyped');
  return id.includes(':') ? refuse('untyped', 'an id with no colon', show(id)) : id;
}

/** An age of 0 could never be met, and `max_age` must be an integer. */
export function readMaxAge(value: unknown, place: Place): number {
  return value === Infinity || (Number.isSafeInteger(value) && (value as number) >= 1)
    ? (value as number)
    : refuse(place, 'an integer from 1, or Infinity', show(value));
}
