/** Marks our instances. The symbol is registered, so every copy of the package has the same one. */
export const BRAND: unique symbol = Symbol.for('iam-contracts');

/** The class name under which any copy of the package made `value`, if one did. */
export function brandOf(value: unknown): unknown {
  try {
    return (value as { [BRAND]?: unknown } | null | undefined)?.[BRAND];
  } catch {
    // A proxy can throw when it is merely looked at.
    return undefined;
  }
}
