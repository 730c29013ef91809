import { createHash } from 'node:crypto';
import type { v1 } from '@authzed/authzed-node';
import type { ResourceRef, SubjectRef } from 'iam-contracts';

/** Add a definition for each of your resource types, with relations to `subject`. */
export const SCHEMA = `
  definition subject {}
  definition role {
    relation holder: subject
  }
  definition privilege {
    relation granted: subject | role#holder
    relation denied: subject
  }`;

/** Where a grant applies. A part that is left out means everywhere. */
export interface Place {
  readonly organizationId?: string | null;
  readonly applicationKey?: string | null;
  readonly resource?: string | null;
}

// SpiceDB's ids allow few characters, and `*` means everyone. Write your relationships with these three functions.
const encode = (text: string): string => Buffer.from(text).toString('base64url');
export const decode = (id: string): string => Buffer.from(id, 'base64url').toString();

export function subjectOf(subject: SubjectRef): v1.SubjectReference {
  return { object: { objectType: 'subject', objectId: encode(String(subject)) }, optionalRelation: '' };
}

export function resourceOf(
  { type, id }: ResourceRef,
  organizationId: string | null = null,
): v1.ObjectReference {
  return { objectType: type, objectId: `${encode(organizationId ?? '')}|${encode(id)}` };
}

/** A permission or a role in one place. It is never listed, so its id can be a hash. */
export function placed(objectType: 'privilege' | 'role', key: string, place: Place): v1.ObjectReference {
  const parts = JSON.stringify([key, place.organizationId, place.applicationKey, place.resource]);
  return { objectType, objectId: createHash('sha256').update(parts).digest('hex') };
}
