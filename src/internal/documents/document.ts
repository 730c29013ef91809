import { ContractError, type ContractIssue } from '../errors/contract-error.js';
import { quote, show } from '../errors/describe.js';
import { asContractError, refuse, type Path } from '../errors/refuse.js';
import { didYouMean } from '../errors/suggest.js';
import { copyJson, setOwn } from '../values/copy-json.js';
import { refuseUndefined } from '../values/fields.js';
import { readList, readMap } from '../values/read-container.js';
import { readBoolean } from '../values/read-scalar.js';
import { isContainer } from '../values/same-json.js';
import { textOf } from './decode-text.js';
import { checkContainers, checkOwnKeys, checkSize } from './document-limits.js';
import { parseJson } from './parse-json.js';

const MAX_ISSUES = 100;

/** Checks one value of a document and gives its copy. On a fault it throws, at `reader.path`. */
export type Rule<T = unknown> = (value: unknown, reader: DocumentReader) => T;

/**
 * Reads an object, JSON text or bytes through `rule`, and throws one error with all the faults found. A key whose value is
 * `undefined` is a fault, because leaving a setting out can widen access. With `skipUndefined`, it is left out as in JSON.
 */
export function readDocument<T>(
  input: unknown,
  rule: Rule<T>,
  { exactIntegers = false, skipUndefined = false } = {},
): T {
  const reader = new DocumentReader(skipUndefined);
  let result: T | undefined;
  try {
    const text = textOf(input);
    result = rule(text === null ? input : parseJson(text, exactIntegers), reader);
  } catch (error) {
    reader.report(error);
  }
  if (reader.issues.length > 0) throw new ContractError('invalid_value', reader.issues);
  return result as T;
}

/** Walks a document. It notes each fault and goes on, but stops at a limit and at the hundredth fault. */
export class DocumentReader {
  /** Where the value being read sits. */
  readonly path: (string | number)[] = [];
  readonly issues: ContractIssue[] = [];
  #size = 0;
  #containers = 0;
  #ownKeys = 0;
  readonly #skipUndefined: boolean;

  constructor(skipUndefined: boolean) {
    this.#skipUndefined = skipUndefined;
  }

  /** The key of the value being read. */
  get key(): string {
    return String(this.path.at(-1));
  }

  /** Reads a part. After a fault the result is `undefined`, whatever its type says, and is never handed out. */
  at<T>(key: string | number, value: unknown, rule: Rule<T>): T {
    this.path.push(key);
    const result = this.#read(value, rule);
    this.path.pop();
    return result;
  }

  /** As `at`, for the part at `path`. A list or a record steps down once, and then only changes the last key. */
  #read<T>(value: unknown, rule: Rule<T>): T {
    const depth = this.path.length;
    try {
      this.#count(value);
      return rule(value, this);
    } catch (error) {
      this.path.length = depth;
      this.report(error);
      return undefined as T;
    }
  }

  /** Reads a list into a frozen copy. */
  list<T>(value: unknown, rule: Rule<T>, limit = Infinity): readonly T[] {
    const items = readList(value, this.path);
    if (items.length > limit)
      refuse(this.path, `at most ${limit} items`, `${items.length}`, 'limit_exceeded');
    checkSize(items.length);
    // In PHP's list with gaps, a fault is named by the key that stands in the file.
    const keys = items === value ? null : Object.keys(value as object).map(Number);
    const copy = new Array<T>(items.length);
    const last = this.path.push(0) - 1;
    for (let index = 0; index < copy.length; index++) {
      this.path[last] = keys?.[index] ?? index;
      copy[index] = this.#read(items[index], rule);
    }
    this.path.pop();
    return Object.freeze(copy);
  }

  /** Reads an object into a frozen copy: a key of `fields` through its rule, and any other through `other`. */
  record(value: unknown, fields: ReadonlyMap<string, Rule>, other?: Rule): Readonly<Record<string, unknown>> {
    const source = readMap(value, this.path);
    const copy: Record<string, unknown> = {};
    const last = this.path.push('') - 1;
    for (const key in source) {
      if (!Object.prototype.hasOwnProperty.call(source, key)) continue;
      const field = source[key];
      this.#size += key.length;
      this.path[last] = key;
      const rule = fields.get(key);
      if (rule === undefined) checkOwnKeys(++this.#ownKeys);
      if (field === undefined) {
        if (!this.#skipUndefined) this.#read(field, () => refuseUndefined(this.path));
      } else if (rule === undefined) setOwn(copy, key, this.#read(field, other ?? refuseKey(fields)));
      else copy[key] = this.#read(field, rule);
    }
    this.path.pop();
    return Object.freeze(copy);
  }

  /** Reads an object whose keys are the user's into a frozen copy. */
  map(value: unknown, rule: Rule): Readonly<Record<string, unknown>> {
    checkOwnKeys(this.#ownKeys + Object.keys(readMap(value, this.path)).length);
    return this.record(value, new Map(), rule);
  }

  /** Copies JSON data of any shape, showing each value to `check`. */
  json(value: unknown, check: (value: unknown, path: Path) => void): unknown {
    return copyJson(value, this.path, (part, path) => {
      if (part !== value) this.#count(part);
      if (part !== value && typeof path.at(-1) === 'string') {
        this.#size += this.key.length;
        checkOwnKeys(++this.#ownKeys);
      }
      check(part, path);
    });
  }

  /** Holds an object to the limit of its text, counted from below. Shared parts can make a small one vast. */
  #count(value: unknown): void {
    checkSize((this.#size += typeof value === 'string' ? value.length + 2 : 1));
    if (isContainer(value)) checkContainers(++this.#containers);
  }

  /** Notes the faults of an error, or throws when reading must stop. */
  report(thrown: unknown): void {
    const error = asContractError(thrown);
    if (error.code === 'limit_exceeded' || this.issues.length >= MAX_ISSUES) throw error;
    if (this.issues.push(...error.issues) >= MAX_ISSUES)
      throw new ContractError('invalid_value', this.issues);
  }
}

function refuseKey(fields: ReadonlyMap<string, Rule>): Rule {
  const known = [...fields.keys()];
  return (_, { path, key }) =>
    refuse(path, `one of the keys ${known.join(', ')}`, quote(key) + didYouMean(key, known));
}

/** The rule for one of a few words. */
export function oneOf<T extends string>(words: readonly T[]): Rule<T> {
  return (value, { path }) =>
    words.includes(value as T)
      ? (value as T)
      : refuse(
          path,
          words.length > 1 ? `one of ${words.join(', ')}` : words.join(),
          show(value) + didYouMean(value, words),
        );
}

/** The rule for `true` or `false`. */
export function readFlag(value: unknown, { path }: DocumentReader): boolean {
  return readBoolean(value, path);
}

/** Lets a rule take `null` as well. */
export function orNull<T>(rule: Rule<T>): Rule<T | null> {
  return (value, reader) => (value === null ? null : rule(value, reader));
}

/** The rules of a record's fields, by key. */
export function fieldsOf(rules: Readonly<Record<string, Rule>>): ReadonlyMap<string, Rule> {
  return new Map(Object.entries(rules));
}
