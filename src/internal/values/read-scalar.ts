import { kindOf, show } from '../errors/describe.js';
import { fromAdapter, refuse, type Place } from '../errors/refuse.js';
import type { ValueObject } from './value-object.js';

/** Reads an optional field: `undefined` and `null` give `null`. */
export function optional<T>(
  read: (value: unknown, place: Place) => T,
  value: unknown,
  place: Place,
): T | null {
  return value === undefined || value === null ? null : read(value, place);
}

/** Reads `true` or `false`. Nothing else is converted. */
export function readBoolean(value: unknown, place: Place): boolean {
  return typeof value === 'boolean' ? value : refuse(place, 'true or false', show(value));
}

/** Reads an integer from 0. */
export function readCount(value: unknown, place: Place): number {
  // Adding 0 turns -0 into the 0 that JSON writes.
  if (Number.isSafeInteger(value) && (value as number) >= 0) return (value as number) + 0;
  return refuse(place, 'an integer from 0', show(value));
}

/** Reads one of a few words. */
export function readOneOf<T extends string>(words: readonly T[], value: unknown, place: Place): T {
  return words.includes(value as T) ? (value as T) : refuse(place, `one of ${words.join(', ')}`, show(value));
}

/** Reads a value object of one class, from any copy of the package. */
export function readValue<T extends ValueObject>(
  valueClass: { readonly prototype: T; [Symbol.hasInstance](value: unknown): boolean },
  value: unknown,
  place: Place,
): T {
  if (valueClass[Symbol.hasInstance](value)) return value as T;
  const [name, kind] = [valueClass.prototype[Symbol.toStringTag], kindOf(value)];
  const got =
    kind === name.toLowerCase() ? 'one from another major version of iam-contracts (install only one)' : kind;
  return refuse(place, `a ${name}`, got);
}

/** As `readValue`, for what an adapter returned. */
export function readReturned<T extends ValueObject>(
  valueClass: { readonly prototype: T; [Symbol.hasInstance](value: unknown): boolean },
  value: unknown,
  place: Place,
): T {
  return fromAdapter(place, (_, root) => readValue(valueClass, value, root), value);
}
