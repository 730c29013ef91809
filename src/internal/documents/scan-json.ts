import { codePointOf, quote } from '../errors/describe.js';
import { refuse, ROOT } from '../errors/refuse.js';
import { MAX_DEPTH } from '../values/copy-json.js';
import { checkContainers } from './document-limits.js';

/**
 * Checks JSON text, and builds nothing from it. `JSON.parse` alone names no place on some runtimes,
 * quotes the text in its errors, knows no limits, and silently drops the first of two equal keys.
 * `exactIntegers` also refuses an integer whose digits JavaScript would change.
 */
export function scanJson(text: string, exactIntegers: boolean): void {
  new Scanner(text, exactIntegers).document();
}

/** The line and column of an offset, both from 1. */
export function placeIn(text: string, offset: number): string {
  let line = 1;
  let start = 0;
  for (let index = 0; index < offset; index++) {
    if (text[index] === '\n' || (text[index] === '\r' && text[index + 1] !== '\n')) {
      line++;
      start = index + 1;
    }
  }
  return `line ${line}, column ${offset - start + 1}`;
}

const SPACE = /[ \t\n\r]*/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
// eslint-disable-next-line no-control-regex -- JSON has no raw controls in a string
const PLAIN_TEXT = /[^"\\\x00-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

class Scanner {
  readonly #text: string;
  readonly #exactIntegers: boolean;
  readonly #path: (string | number)[] = [];
  #offset = 0;
  #containers = 0;

  constructor(text: string, exactIntegers: boolean) {
    this.#exactIntegers = exactIntegers;
    this.#text = text;
  }

  document(): void {
    if (this.#peek() === '') this.#fail('a JSON document', 'empty text');
    this.#value();
    if (this.#peek() === '') return;
    const isNotice = /^(\p{Cc}?\[[\w -]+[:;m]|[a-z<])/iu.test(this.#text.slice(this.#offset));
    this.#fail('the end of the JSON', this.#describe(isNotice || undefined));
  }

  #value(): void {
    const first = this.#peek();
    if (first === '{' || first === '[') this.#container(first === '{' ? '}' : ']');
    else if (first === '"') this.#string();
    else this.#literal();
  }

  #literal(): void {
    const start = this.#offset;
    if (!this.#skip(LITERAL)) this.#fail('a JSON value');
    const literal = this.#text.slice(start, this.#offset);
    if (this.#exactIntegers && /^-?\d{16,}$/.test(literal) && String(Number(literal)) !== literal) {
      this.#fail('a quoted string', 'an integer that is too long to keep exactly', start);
    }
  }

  #container(closer: '}' | ']'): void {
    if (this.#path.length >= MAX_DEPTH) {
      refuse(this.#path, `at most ${MAX_DEPTH} levels of nesting`, 'more', 'limit_exceeded');
    }
    checkContainers(++this.#containers);
    this.#offset++;
    if (this.#take(closer)) return;
    const keys = closer === '}' ? new Set<string>() : null;
    for (let index = 0; ; index++) {
      this.#path.push(keys === null ? index : this.#key(keys));
      this.#value();
      this.#path.pop();
      if (this.#take(closer)) return;
      const comma = this.#offset;
      if (!this.#take(',')) this.#fail(`"," or "${closer}"`);
      if (this.#peek() === closer) this.#fail(`"${closer}"`, 'a trailing comma', comma);
    }
  }

  #key(seen: Set<string>): string {
    if (this.#peek() !== '"') this.#fail('a key in double quotes');
    const start = this.#offset;
    this.#string();
    const raw = this.#text.slice(start, this.#offset);
    const key = raw.includes('\\') ? (JSON.parse(raw) as string) : raw.slice(1, -1);
    if (seen.has(key)) this.#fail('each key once', `a duplicate ${quote(key)}`, start);
    seen.add(key);
    if (!this.#take(':')) this.#fail('":"');
    return key;
  }

  #string(): void {
    this.#offset++;
    do this.#skip(PLAIN_TEXT);
    while (this.#text[this.#offset] === '\\' && this.#skip(ESCAPE));
    const last = this.#text.charAt(this.#offset);
    if (last === '\\') this.#fail('a JSON escape', 'a lone backslash (write it twice)');
    if (last !== '"') this.#fail('a closing quote');
    this.#offset++;
  }

  /** The next character after any white space; empty at the end. */
  #peek(): string {
    if (this.#text.charCodeAt(this.#offset) <= 32) this.#skip(SPACE);
    return this.#text.charAt(this.#offset);
  }

  #take(character: string): boolean {
    const found = this.#peek() === character;
    if (found) this.#offset++;
    return found;
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#offset;
    const found = pattern.test(this.#text);
    if (found) this.#offset = pattern.lastIndex;
    return found;
  }

  #describe(isSurrounded = startsWithOtherText(this.#text, this.#offset)): string {
    return describeAt(this.#text, this.#offset, isSurrounded);
  }

  #fail(expected: string, got = this.#describe(), offset = this.#offset): never {
    return refuse(ROOT, `${expected} at ${placeIn(this.#text, offset)}`, got);
  }
}

/** Whether the text fails in its first line, and a JSON document starts further on. */
function startsWithOtherText(text: string, offset: number): boolean {
  const read = text.slice(0, offset).trimStart();
  if (/[\n"]/.test(read)) return false;
  return (read === '' ? /\{\s*"|^\[\s*"/m : /^(\{\s*"|\[\s*[{"])/m).test(text.slice(offset + 1));
}

/** Names what stands at an offset. It shows one character at most, since a config may hold secrets. */
function describeAt(text: string, offset: number, isSurrounded: boolean): string {
  const rest = text.slice(offset, offset + 7);
  const code = rest.codePointAt(0);
  if (code === undefined) return 'the end of the text (is the file cut short?)';
  if (/^(\/[/*]|#)/.test(rest)) return 'a comment, which JSON does not allow';
  if (offset === 0 && /^[^\n{]{1,255}\.json$/.test(text)) return 'a path (pass the content of the file)';
  if (rest === '<<<<<<<') return 'a merge conflict marker';
  if (/^['‘’“”]/.test(rest)) return 'a single or curly quote';
  if (/^[\r\n]/.test(rest)) return 'a line break';
  if (text.slice(0, 4).includes('\0')) return 'UTF-16 that was read as UTF-8 (pass the bytes of the file)';
  // A notice for a terminal starts with the escape character.
  if (isSurrounded && (code === 0x1b || (code > 32 && code < 127)))
    return 'other text that surrounds the JSON, such as a PHP notice (remove it)';
  if (code > 32 && code < 127) return quote(rest.charAt(0));
  return `the character ${codePointOf(rest)}`;
}
