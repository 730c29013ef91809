import { kindOf } from '../../internal/errors/describe.js';
import { refuse, ROOT, under, type Place } from '../../internal/errors/refuse.js';
import { isPlainObject, type Fields } from '../../internal/values/read-container.js';
import { optional } from '../../internal/values/read-scalar.js';
import { readId } from '../../internal/values/read-text.js';
import { isContainer } from '../../internal/values/same-json.js';
import { refFields } from '../support/ref-parts.js';
import { ResourceRef } from '../support/resource-ref.js';
import { SubjectRef } from '../support/subject-ref.js';

const DELEGATION = ['actors', 'delegation_grant_id', 'delegationGrantId'];

/** Reads a reference, `type:id` text or a bare id. */
export function readResource(value: unknown, place: Place): ResourceRef | string {
  return under(place, toResource, value);
}

function toResource(value: unknown): ResourceRef | string {
  if (typeof value === 'string' && value.includes(':')) return ResourceRef.parse(value);
  return value instanceof ResourceRef ? value : readId(value, ROOT);
}

/** On the wire, a subject with no type is a user. */
export function userByDefault(json: unknown): SubjectRef {
  const { type, id } = refFields(json);
  return new SubjectRef((type ?? 'user') as string, id as string);
}

/** The PHP server takes empty text as absent. */
export function unlessEmpty(value: unknown): unknown {
  return value === '' ? null : (value ?? null);
}

/** On the wire, a resource may be `{ type, id }`, and may be under `object`. Ignoring that would skip the denies on it. */
export function resourceFromWire(wire: Fields): ResourceRef | string | null {
  const key = unlessEmpty(wire.resource) === null ? 'object' : 'resource';
  const json = unlessEmpty(wire[key]);
  return isContainer(json) ? under(key, ResourceRef.fromJSON, json) : optional(readResource, json, key);
}

/** A newer Laravel IAM sends these when an agent acts for a user. Without them, the agent would be judged as the user. */
export function refuseDelegation(wire: Fields): void {
  for (const key of DELEGATION) {
    const value = wire[key] ?? '';
    const isEmpty =
      value === '' || ((Array.isArray(value) || isPlainObject(value)) && Object.keys(value).length === 0);
    if (!isEmpty)
      refuse(key, 'no such key, because a delegated query needs iam-contracts/delegation', kindOf(value));
  }
}
