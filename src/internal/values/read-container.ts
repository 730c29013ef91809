import { kindOf } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';
import { isContainer } from './same-json.js';

export type Fields = Readonly<Record<string, unknown>>;

/** True for an object literal from any realm, or one with no prototype. A `Map` or a promise is not. */
export function isPlainObject(value: unknown): value is Fields {
  if (!isContainer(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Reads a plain object. */
export function readObject(value: unknown, place: Place): Fields {
  return isPlainObject(value) ? value : refuse(place, 'a plain object', kindOf(value));
}

/** Reads any object, such as an instance of an adapter's own class. */
export function readRecord(value: unknown, place: Place): Fields {
  return isContainer(value) ? value : refuse(place, 'an object', kindOf(value));
}

/** Reads a map. PHP writes an empty one as `[]`. */
export function readMap(value: unknown, place: Place): Fields {
  return Array.isArray(value) && value.length === 0 ? {} : readObject(value, place);
}

/** PHP writes a list with gaps as an object with integer keys. */
export function isList(value: unknown): value is object {
  return (
    Array.isArray(value) ||
    (isPlainObject(value) && Object.keys(value).every((key) => /^(0|-?[1-9]\d*)$/.test(key)))
  );
}

/** Reads a list, in either of PHP's shapes. */
export function readList(value: unknown, place: Place): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return isList(value) ? Object.values(value) : refuse(place, 'an array', kindOf(value));
}

/** Reads a real array into a copy, each item through `read`. */
export function readArray<T>(
  value: unknown,
  place: Place,
  read: (item: unknown, place: Place) => T,
  limit = Infinity,
): T[] {
  if (!Array.isArray(value)) refuse(place, 'an array', kindOf(value));
  if (value.length > limit) refuse(place, `at most ${limit} items`, `${value.length}`, 'limit_exceeded');
  const items: T[] = [];
  for (const item of value) items.push(read(item, place));
  return items;
}
