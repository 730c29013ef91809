import { refuse, ROOT } from '../errors/refuse.js';

export const MAX_BYTES = 16 * 1024 * 1024;
// Within 16 MiB, `[[],[],…]` would still take half a gigabyte of heap. No real document comes near this.
export const MAX_CONTAINERS = 1_000_000;
export const MAX_KEYS = 1_000_000;
// A key that a user chose costs far more than a field that every row has.
const MAX_OWN_KEYS = 250_000;

export function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) refuse(ROOT, 'a document of at most 16 MiB', 'more', 'limit_exceeded');
}

export function checkContainers(count: number): void {
  if (count > MAX_CONTAINERS)
    refuse(ROOT, `at most ${MAX_CONTAINERS} objects and arrays`, 'more', 'limit_exceeded');
}

export function checkKeys(count: number): void {
  if (count > MAX_KEYS) refuse(ROOT, `at most ${MAX_KEYS} keys`, 'more', 'limit_exceeded');
}

export function checkOwnKeys(count: number): void {
  if (count > MAX_OWN_KEYS)
    refuse(ROOT, `at most ${MAX_OWN_KEYS} keys that are not fields of the format`, 'more', 'limit_exceeded');
}
