// Nearly all of a manifest is these two shapes. Each function gives what the general rules would, or `null` to leave
// the value to them: only they report faults.
import type { DocumentReader } from '../internal/documents/document.js';
import { isPlainObject } from '../internal/values/read-container.js';
import { KEY, MAX_KEY_LENGTH } from './keys.js';

export const RISKS: readonly string[] = ['low', 'medium', 'high', 'critical'];

/** A sound `{ key, risk }` with a new key, which it declares. */
export function usualPermission(
  value: unknown,
  reader: DocumentReader,
  declared: Set<string>,
): object | null {
  if (!isPlainObject(value)) return null;
  const fields = Object.keys(value);
  if (fields.length !== 2 || fields[0] !== 'key' || fields[1] !== 'risk') return null;
  const { key, risk } = value;
  if (
    typeof key !== 'string' ||
    key.length > MAX_KEY_LENGTH ||
    !KEY.test(key) ||
    !RISKS.includes(risk as string)
  )
    return null;
  if (declared.size === declared.add(key).size) return null;
  reader.grow(key.length);
  return Object.freeze({ key, risk });
}

/** A list of declared keys. */
export function usualReferences(
  value: unknown,
  reader: DocumentReader,
  declared: ReadonlySet<string>,
): object | null {
  if (!Array.isArray(value) || value.length > declared.size) return null;
  const copy = Array.from<string>(value);
  let size = 0;
  for (const key of copy) {
    if (!declared.has(key)) return null;
    size += key.length + 2;
  }
  reader.grow(size);
  return Object.freeze(copy);
}
