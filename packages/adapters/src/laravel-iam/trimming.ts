// Laravel trims each string of a request before the server reads it, so a check for "7 " would be answered for "7".
import type { DecisionQuery } from 'iam-contracts';

// These properties cover all that Laravel 12 trims, except for the two blank symbols that follow them.
const BLANK = String.raw`[\p{White_Space}\p{Cc}\p{Default_Ignorable_Code_Point}\u2800\u{1D159}]`;
// An emoji may end in one of these, which Laravel keeps.
const KEPT = String.raw`[\p{Variation_Selector}\u{E007F}]`;
const PADDED = new RegExp(`^(?!${KEPT})${BLANK}|(?!${KEPT})${BLANK}$`, 'u');

/** Returns the path of a string in the query that Laravel would change, or `undefined` if there is none. */
export function paddedPath(query: DecisionQuery): string | undefined {
  // The server ignores properties.
  const { properties, ...sent } = query.toJSON();
  return search(sent)?.join('.');
}

function search(value: unknown): string[] | undefined {
  if (typeof value === 'string') return PADDED.test(value) ? [] : undefined;
  for (const [key, part] of Object.entries(value ?? {})) {
    const path = search(part);
    if (path !== undefined) return [key, ...path];
  }
  return undefined;
}
