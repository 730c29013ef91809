import { refuse, ROOT, under, type Place } from '../errors/refuse.js';
import { copyJson } from './copy-json.js';
import type { ReadonlyJsonObject } from './json.js';
import { readMap } from './read-container.js';

const MAX_VALUES = 10_000;

/** Reads the free JSON of a value, such as a query's context, into a frozen copy. */
export function readJsonObject(value: unknown, place: Place): ReadonlyJsonObject {
  return under(place, copyObject, value);
}

function copyObject(value: unknown): ReadonlyJsonObject {
  // The object itself is not one of its values.
  let count = -1;
  return copyJson(readMap(value, ROOT), [], () => {
    if (++count > MAX_VALUES) refuse(ROOT, `at most ${MAX_VALUES} values`, 'more', 'limit_exceeded');
  }) as ReadonlyJsonObject;
}
