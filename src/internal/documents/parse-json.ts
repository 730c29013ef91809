import { MAX_DEPTH } from '../values/copy-json.js';
import { isContainer } from '../values/same-json.js';
import { MAX_CONTAINERS } from './document-limits.js';
import { scanJson } from './scan-json.js';

/**
 * Parses JSON text, and refuses all that `scanJson` does. Scanning takes several times as long as parsing, so it runs
 * only where counting cannot rule a fault out: `JSON.parse` dropped no duplicate if it gave as many keys as the text has.
 */
export function parseJson(text: string, exactIntegers: boolean): unknown {
  if (occurrences(text, '{') + occurrences(text, '[') <= MAX_CONTAINERS) {
    try {
      const value: unknown = JSON.parse(text);
      if (countKeys(value, 0) === occurrences(text, ':', mayEndKey)) return value;
    } catch {
      // The scanner says where and why.
    }
  }
  scanJson(text, exactIntegers);
  return JSON.parse(text);
}

/** It also counts inside strings, so it may give too many, and never too few. */
function occurrences(text: string, character: string, after?: (code: number) => boolean): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1))
    if (after?.(text.charCodeAt(at - 1)) ?? true) count++;
  return count;
}

/** A quote or white space. */
function mayEndKey(code: number): boolean {
  return code === 34 || code <= 32;
}

/** The keys at every depth. `NaN` for a value that is too deep, or has a number whose digits may have changed. */
function countKeys(value: unknown, depth: number): number {
  if (!isContainer(value)) return typeof value === 'number' && Math.abs(value) >= 1e15 ? NaN : 0;
  if (depth >= MAX_DEPTH) return NaN;
  const parts = Array.isArray(value) ? value : Object.values(value);
  let count = parts === (value as unknown) ? 0 : parts.length;
  for (const part of parts) count += countKeys(part, depth + 1);
  return count;
}
