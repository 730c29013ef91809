import { refuse, ROOT, under, type Place } from '../errors/refuse.js';
import { copyJson } from './copy-json.js';
import type { ReadonlyJsonObject } from './json.js';
import { readMap } from './read-container.js';

const MAX_VALUES = 10_000;

/** The copies that were made here. They are valid and deeply frozen, so another value can share them. */
const COPIES = /* @__PURE__ */ new WeakSet();

/** Every empty object is read as this one. */
export const EMPTY_OBJECT: ReadonlyJsonObject = /* @__PURE__ */ Object.freeze({});

/**
 * Reads the free JSON of a value, such as a query's context, into a frozen copy. Such a copy is returned as it is. A new
 * one shares its equal parts with `earlier`.
 */
export function readJsonObject(
  value: unknown,
  place: Place,
  earlier?: ReadonlyJsonObject,
): ReadonlyJsonObject {
  if (COPIES.has(value as object)) return value as ReadonlyJsonObject;
  return under(place, () => copyObject(value, earlier), value);
}

function copyObject(value: unknown, earlier: unknown): ReadonlyJsonObject {
  // The object itself is not one of its values.
  let count = -1;
  const meter = (): void => {
    if (++count > MAX_VALUES) refuse(ROOT, `at most ${MAX_VALUES} values`, 'more', 'limit_exceeded');
  };
  const copy = copyJson(readMap(value, ROOT), [], meter, earlier) as ReadonlyJsonObject;
  if (count === 0) return EMPTY_OBJECT;
  COPIES.add(copy);
  return copy;
}
