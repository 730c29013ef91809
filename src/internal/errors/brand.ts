/**
 * Marks our instances. The symbol is registered, so the ESM and the CommonJS copy have the same one. It names the major
 * version, because a value of another one may lack a field that restricts access.
 */
export const BRAND: unique symbol = Symbol.for('iam-contracts@2');

/** The class name under which any copy of the package made `value`, if one did. */
export function brandOf(value: unknown): unknown {
  try {
    return (value as { [BRAND]?: unknown } | null | undefined)?.[BRAND];
  } catch {
    // A proxy can throw when it is merely looked at.
    return undefined;
  }
}
