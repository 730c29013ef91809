import { quote } from './describe.js';

/** The words of a message that name the candidate closest to a mistyped value; empty when none is close. */
export function didYouMean(value: unknown, candidates: Iterable<string>): string {
  const match = typeof value === 'string' ? closest(value, candidates) : undefined;
  return match === undefined ? '' : `; did you mean ${quote(match)}?`;
}

/** The candidate that is one slip away from `text`: letter case, camelCase, or up to two letters in one spot. */
export function closest(text: string, candidates: Iterable<string>): string | undefined {
  if (text.length > 300) return undefined;
  const typed = text.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const size = slip(typed, candidate);
    if (size < least) [best, least] = [candidate, size];
  }
  return best;
}

/** How many letters differ once the common start and end are cut. `Infinity` when it is too many. */
function slip(a: string, b: string): number {
  if (Math.abs(a.length - b.length) > 2) return Infinity;
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  while (start < shorter && a[start] === b[start]) start++;
  let same = start;
  while (same < shorter && a.at(start - same - 1) === b.at(start - same - 1)) same++;
  const differing = Math.max(a.length, b.length) - same;
  return differing <= Math.min(2, same) ? a.length + b.length - 2 * same : Infinity;
}
