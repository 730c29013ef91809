import { kindOf } from '../errors/describe.js';
import { refuse, under, type Place } from '../errors/refuse.js';

/** Reads an adapter. A missing one must be an error at once: later it would only look like a denial. */
export function readAdapter<T extends object>(adapter: T, member: keyof T & string, place: Place): T {
  return typeof under(place, () => (adapter as T | undefined)?.[member], adapter) === 'function'
    ? adapter
    : refuse(place, `an object with the function ${member}`, kindOf(adapter));
}
