import { quote } from '../errors/describe.js';
import { refuse, ROOT } from '../errors/refuse.js';
import { MAX_DEPTH } from '../values/copy-json.js';
import { checkContainers, checkKeys } from './document-limits.js';

/** Throws for what `JSON.parse` would drop without a word, and at a limit. It checks no syntax, and builds no value. */
export function checkForLosses(text: string, exactIntegers: boolean): void {
  // A quote, a bracket, or an integer of 16 digits or more.
  const tokens = /["{}[\]]|(?<![\d.eE+-])-?\d{16}\d*(?![\d.eE])/g;
  const afterKey = /\s*:/y;
  /** The keys of each object or array that is open. */
  const open: Set<string>[] = [];
  let [containers, allKeys] = [0, 0];
  for (let match = tokens.exec(text); match !== null; match = tokens.exec(text)) {
    const { 0: token, index: offset } = match;
    if (token === '"') {
      tokens.lastIndex = afterKey.lastIndex = endOfString(text, offset);
      if (!afterKey.test(text)) continue;
      checkKeys(++allKeys);
      const [keys, key] = [open.at(-1), keyOf(text.slice(offset, tokens.lastIndex))];
      if (keys?.has(key) === true)
        refuse(ROOT, `each key once at ${placeIn(text, offset)}`, `a duplicate ${quote(key)}`);
      keys?.add(key);
    } else if (token === '{' || token === '[') {
      checkContainers(++containers);
      if (open.push(new Set()) > MAX_DEPTH)
        refuse(
          ROOT,
          `at most ${MAX_DEPTH} levels of nesting`,
          `more at ${placeIn(text, offset)}`,
          'limit_exceeded',
        );
    } else if (token === '}' || token === ']') {
      open.pop();
    } else if (exactIntegers && String(Number(token)) !== token) {
      refuse(
        ROOT,
        `a quoted string at ${placeIn(text, offset)}`,
        'an integer that is too long to keep exactly',
      );
    }
  }
}

/** Returns the offset after the closing quote of the string that opens at `start`. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

function keyOf(literal: string): string {
  try {
    return literal.includes('\\') ? (JSON.parse(literal) as string) : literal.slice(1, -1);
  } catch {
    // Parsing the whole text will report it, with its position.
    return literal;
  }
}

function placeIn(text: string, offset: number): string {
  let line = 1;
  for (let at = 0; at < offset; at++) if (text[at] === '\n') line++;
  return `line ${line}, column ${offset - text.lastIndexOf('\n', offset)}`;
}
