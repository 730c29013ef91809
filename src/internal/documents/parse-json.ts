import { escapeCharacter } from '../errors/describe.js';
import { refuse, ROOT } from '../errors/refuse.js';
import { MAX_DEPTH } from '../values/copy-json.js';
import { isContainer } from '../values/same-json.js';
import { checkForLosses } from './check-for-losses.js';
import { MAX_CONTAINERS, MAX_KEYS } from './document-limits.js';

/**
 * Parses JSON, within the limits of a document. A key that appears twice is an error, and with `exactIntegers`, so is
 * an integer that would lose digits. Looking for those takes longer than parsing, so it is done only where counting
 * cannot rule them out: `JSON.parse` dropped no key if it returned as many as the text has.
 */
export function parseJson(text: string, exactIntegers: boolean): unknown {
  const keys = occurrences(text, ':', mayEndKey);
  const mayBeTooLarge =
    keys > MAX_KEYS ||
    (text.length > MAX_CONTAINERS && occurrences(text, '{') + occurrences(text, '[') > MAX_CONTAINERS);
  if (mayBeTooLarge) checkForLosses(text, exactIntegers);
  const value = parse(text);
  if (!mayBeTooLarge && countKeys(value, 0) !== keys) checkForLosses(text, exactIntegers);
  return value;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The message may quote the text, whose line breaks and colour codes do not belong in a log.
    return refuse(
      ROOT,
      'JSON',
      `a syntax error: ${(error as Error).message.replace(/\p{Cc}/gu, escapeCharacter)}`,
    );
  }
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
  let count = 0;
  if (Array.isArray(value)) for (const item of value) count += countKeys(item, depth + 1);
  // What a polluted prototype adds is left out, or it could make up for a key that was dropped.
  else
    for (const key in value)
      if (Object.prototype.hasOwnProperty.call(value, key)) count += 1 + countKeys(value[key], depth + 1);
  return count;
}
