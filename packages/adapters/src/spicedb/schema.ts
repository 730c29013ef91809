import { createHash } from 'node:crypto';
import type { v1 } from '@authzed/authzed-node';
import { ResourceRef, type SubjectRef } from 'iam-contracts';
import { instance, picklist } from 'valibot';
import { aString, aSubject, check, limiting, objectWith } from '../internal/options.js';

/**
 * The definitions that {@link spiceDbEngine} needs in SpiceDB's schema. Add one for each of your resource types,
 * with relations to `subject`. Write relationships with {@link subjectOf}, {@link resourceOf} and {@link placed}.
 */
export const SCHEMA: string = `
  definition subject {}
  definition role {
    relation holder: subject
  }
  definition privilege {
    relation granted: subject | role#holder
    relation denied: subject
  }`;

/** Where a grant, a deny or a role applies. A part that is left out means everywhere. */
export interface Place {
  /** The tenant. */
  readonly organizationId?: string | null;
  /** The application. */
  readonly applicationKey?: string | null;
  /** One resource, as a string such as `order:1`. */
  readonly resource?: string | null;
}

// A number would give an id that no query asks for, so a deny would never apply.
const aPart = limiting(aString);
const aPlace = objectWith<Place>({ organizationId: aPart, applicationKey: aPart, resource: aPart });

// SpiceDB's ids allow few characters, and `*` means everyone.
const encode = (text: string): string => Buffer.from(text).toString('base64url');
export const decode = (id: string): string => Buffer.from(id, 'base64url').toString();

/**
 * Returns a subject as SpiceDB stores it.
 *
 * @throws A `ContractError` if the argument is not a `SubjectRef`.
 */
export function subjectOf(subject: SubjectRef): v1.SubjectReference {
  check(aSubject, subject, 'subject');
  return { object: { objectType: 'subject', objectId: encode(String(subject)) }, optionalRelation: '' };
}

/**
 * Returns a resource as SpiceDB stores it. Without an organization, its relations hold in every tenant.
 *
 * @throws A `ContractError` if an argument is malformed.
 */
export function resourceOf(
  resource: ResourceRef,
  ...tenant: [] | [organizationId: string | null]
): v1.ObjectReference {
  check(instance(ResourceRef, 'a ResourceRef'), resource, 'resource');
  for (const given of tenant) check(aPart, given, 'organizationId');
  return { objectType: resource.type, objectId: `${encode(tenant[0] ?? '')}|${encode(resource.id)}` };
}

/**
 * Returns the object that stands for a permission or a role in one place.
 *
 * @throws A `ContractError` if an argument is malformed, or if the place has an unknown key or an `undefined` value.
 *
 * @example
 * ```ts
 * const relationship = {
 *   resource: placed('privilege', 'shop:orders.refund', { organizationId: 'acme' }),
 *   relation: 'granted',
 *   subject: subjectOf(ada),
 * };
 * ```
 */
export function placed(objectType: 'privilege' | 'role', key: string, place: Place): v1.ObjectReference {
  check(picklist(['privilege', 'role'], 'privilege or role'), objectType, 'objectType');
  check(aString, key, 'key');
  check(aPlace, place, 'place');
  return objectAt(objectType, key, place);
}

/** As `placed`, for arguments that are already checked. The object is never listed, so its id can be a hash. */
export function objectAt(objectType: string, key: string, place: Place): v1.ObjectReference {
  const parts = JSON.stringify([key, place.organizationId, place.applicationKey, place.resource]);
  return { objectType, objectId: createHash('sha256').update(parts).digest('hex') };
}
