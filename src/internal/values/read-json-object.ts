import { refuse, ROOT, under, type Place } from '../errors/refuse.js';
import { Checked } from './checked.js';
import { copyJson } from './copy-json.js';
import type { ReadonlyJsonObject } from './json.js';
import { readMap } from './read-container.js';

const MAX_VALUES = 10_000;

/** Every empty object is read as this one. */
export const EMPTY_OBJECT: ReadonlyJsonObject = /* @__PURE__ */ Object.freeze({});

/** Reads the free JSON of a value, such as a query's context, into a frozen copy. Such a copy is returned as it is. */
export function readJsonObject(value: unknown, place: Place): ReadonlyJsonObject {
  return Checked.has(value) ? (value as ReadonlyJsonObject) : under(place, copyObject, value);
}

function copyObject(value: unknown): ReadonlyJsonObject {
  // The object itself is not one of its values.
  let count = -1;
  const meter = (): void => {
    if (++count > MAX_VALUES) refuse(ROOT, `at most ${MAX_VALUES} values`, 'more', 'limit_exceeded');
  };
  const copy = copyJson(readMap(value, ROOT), [], meter, (target) => new Checked(target));
  return count === 0 ? EMPTY_OBJECT : (copy as ReadonlyJsonObject);
}
