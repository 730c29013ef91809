import { relocated, ROOT, type Place } from '../errors/refuse.js';
import { readList } from './read-container.js';

const NONE: readonly never[] = /* @__PURE__ */ Object.freeze([]);

/** Reads an optional list into a frozen copy, each item through `read`. */
export function readItems<T>(
  value: unknown,
  key: string,
  read: (item: unknown, place: Place) => T,
): readonly T[] {
  let index = -1;
  try {
    const list = readList(value ?? NONE, ROOT);
    if (list.length === 0) return NONE;
    const items = new Array<T>(list.length);
    // An index loop, because `map` would skip the holes of a sparse array.
    for (index = 0; index < list.length; index++) items[index] = read(list[index], ROOT);
    return Object.freeze(items);
  } catch (error) {
    throw relocated(error, (path) => (index < 0 ? [key] : [key, index, ...path]));
  }
}

/** As `readItems`, for a list that must be there. */
export function readRequiredItems<T>(
  value: unknown,
  key: string,
  read: (item: unknown, place: Place) => T,
): readonly T[] {
  return readItems(value ?? readList(value, key), key, read);
}
