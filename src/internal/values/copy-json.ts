import { show } from '../errors/describe.js';
import { refuse, type Path } from '../errors/refuse.js';
import { isPlainObject } from './read-container.js';
import { isContainer } from './same-json.js';

export const MAX_DEPTH = 32;

type Parts = Record<string | number, unknown>;

/** Called for each value before it is copied. It throws when the input has grown too large. */
export type Meter = (value: unknown, path: Path) => void;

/**
 * Makes a deeply frozen copy of JSON data, and refuses whatever JSON would drop or change.
 * `path` says where `value` sits; it is used as a stack and ends as it began. Where the copy would equal an
 * `earlier` one, or the same part of it, that is used instead.
 */
export function copyJson(
  value: unknown,
  path: (string | number)[],
  meter: Meter,
  earlier?: unknown,
  ancestors: unknown[] = [],
): unknown {
  meter(value, path);
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
  // Adding 0 turns -0 into the 0 that JSON writes.
  if (Number.isFinite(value)) return (value as number) + 0;
  const isList = Array.isArray(value);
  if (!isList && !isPlainObject(value)) refuse(path, 'a JSON value', show(value));
  if (ancestors.includes(value)) refuse(path, 'a JSON value', 'a cycle');
  if (path.length >= MAX_DEPTH)
    refuse(path, `at most ${MAX_DEPTH} levels of nesting`, 'more', 'limit_exceeded');

  ancestors.push(value);
  const keys = isList ? null : Object.keys(value);
  const { length } = keys ?? (value as unknown[]);
  const twin = (isContainer(earlier) && Array.isArray(earlier) === isList ? earlier : undefined) as
    Parts | undefined;
  // Nothing is built for as long as every part is the twin's.
  let copy = twin !== undefined && hasKeys(twin, keys, length) ? null : ((isList ? [] : {}) as Parts);
  for (let index = 0; index < length; index++) {
    const key = keys?.[index] ?? index;
    const old = twin !== undefined && (copy === null || Object.hasOwn(twin, key)) ? twin[key] : undefined;
    path.push(key);
    const part = copyJson((value as Parts)[key], path, meter, old, ancestors);
    path.pop();
    if (copy === null && part === old) continue;
    copy ??= (isList ? [...(twin as unknown as unknown[])] : { ...twin }) as Parts;
    setOwn(copy, key, part);
  }
  ancestors.pop();
  return copy === null ? twin : Object.freeze(copy);
}

function hasKeys(twin: Parts, keys: readonly string[] | null, length: number): boolean {
  if (keys === null) return twin.length === length;
  const own = Object.keys(twin);
  return own.length === length && own.every((key, index) => key === keys[index]);
}

/** Sets a key that a user chose. Assigning `__proto__` would replace the prototype. */
export function setOwn(target: Parts, key: string | number, value: unknown): void {
  if (key === '__proto__') Object.defineProperty(target, key, { value, enumerable: true });
  else target[key] = value;
}
