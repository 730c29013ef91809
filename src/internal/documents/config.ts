import { BRAND, brandOf } from '../errors/brand.js';

/** Freezes a config and marks it as checked. A spread or JSON drops the mark, so a changed copy is checked anew. */
export function markParsed(config: object, name: string): object {
  return Object.freeze(
    Object.defineProperties(config, { [BRAND]: { value: name }, [Symbol.toStringTag]: { value: name } }),
  );
}

/** True for a config that any copy of the package has checked. */
export function isParsed(input: unknown, name: string): boolean {
  return brandOf(input) === name && Object.hasOwn(input as object, BRAND);
}
