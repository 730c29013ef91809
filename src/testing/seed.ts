import { readOptions } from '../internal/values/fields.js';

/** Refuses an unknown key: a mistyped seed would make a test pass for the wrong reason. */
export function readSeed<T extends object>(seed: T, keys: readonly (keyof T & string)[]): T {
  readOptions(seed, keys);
  return seed;
}
