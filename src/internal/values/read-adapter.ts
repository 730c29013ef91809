import { kindOf } from '../errors/describe.js';
import { refuse, under, type Place } from '../errors/refuse.js';

/** Reads an adapter with one member or several. A missing one must be an error at once: later it would only look like a denial. */
export function readAdapter<T extends object>(
  adapter: T,
  members: (keyof T & string) | readonly (keyof T & string)[],
  place: Place,
): T {
  for (const member of typeof members === 'string' ? [members] : members)
    if (typeof under(place, () => (adapter as T | undefined)?.[member], adapter) !== 'function')
      refuse(place, `an object with the function ${member}`, kindOf(adapter));
  return adapter;
}
