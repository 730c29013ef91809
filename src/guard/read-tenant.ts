import { refuse, type Place } from '../internal/errors/refuse.js';
import { readId } from '../internal/values/read-text.js';

/** Reads a tenant that must be stated, if only as `null`. */
export function readTenant(value: unknown, place: Place): string | null {
  if (value === undefined) refuse(place, 'the id of a tenant, or null for none', 'undefined');
  return value === null ? null : readId(value, place);
}
