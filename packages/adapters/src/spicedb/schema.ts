import { createHash } from 'node:crypto';
import type { v1 } from '@authzed/authzed-node';
import { ResourceRef, type SubjectRef } from 'iam-contracts';
import { instance, nullish, picklist } from 'valibot';
import { anObject, aString, aSubject, check } from '../internal/options.js';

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
  readonly organizationId?: string | null | undefined;
  /** The application. */
  readonly applicationKey?: string | null | undefined;
  /** One resource, as a string such as `order:1`. */
  readonly resource?: string | null | undefined;
}

// A number would give an id that no query asks for, so a deny would never apply.
const aPart = nullish(aString);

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
export function resourceOf(resource: ResourceRef, organizationId: string | null = null): v1.ObjectReference {
  check(instance(ResourceRef, 'a ResourceRef'), resource, 'resource');
  check(aPart, organizationId, 'organizationId');
  return { objectType: resource.type, objectId: `${encode(organizationId ?? '')}|${encode(resource.id)}` };
}

/**
 * Returns the object that stands for a permission or a role in one place.
 *
 * @throws A `ContractError` if an argument is malformed.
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
  check(anObject, place, 'place');
  for (const part of ['organizationId', 'applicationKey', 'resource'] as const)
    check(aPart, place[part], 'place', part);
  // It is never listed, so its id can be a hash.
  const parts = JSON.stringify([key, place.organizationId, place.applicationKey, place.resource]);
  return { objectType, objectId: createHash('sha256').update(parts).digest('hex') };
}
