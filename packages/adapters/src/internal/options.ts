// Validates the options of a factory. A message never shows a string, since it might be a password.
import { ContractError, isAal, SubjectRef } from 'iam-contracts';

type Path = readonly (string | number)[];

/** Throws a `ContractError` that names `path` unless the value is acceptable. */
export type Rule = (value: unknown, path: Path) => void;

/** One rule for each key, so that a new option does not compile without one. */
export type Rules<Options> = Readonly<Record<keyof Options, Rule>>;

export function invalid(path: Path, message: string): ContractError {
  return new ContractError('invalid_value', [{ path, message }]);
}

/** Returns a copy of the options, so that a later change cannot bypass the rules. */
export function readOptions<Options extends object>(options: Options, rules: Rules<Options>): Options {
  objectWith(rules)(options, []);
  return { ...options };
}

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return (value, path) => {
    if (!accepts(value)) throw invalid(path, `expected ${expected}, got ${describe(value)}`);
  };
}

export const aString = rule('a non-empty string', (value) => typeof value === 'string' && value !== '');
export const anyString = rule('a string', (value) => typeof value === 'string');
export const aBoolean = rule('true or false', (value) => typeof value === 'boolean');
export const aFunction = rule('a function', (value) => typeof value === 'function');
export const anAal = rule('aal1, aal2 or aal3', isAal);
export const aSubject = rule('a SubjectRef', (value) => value instanceof SubjectRef);
export const anObject = rule(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
);

// A timer fires at once if its delay is any larger.
const MAX_INTEGER = 2 ** 31 - 1;
export const aPositiveInteger = rule(
  `an integer from 1 to ${MAX_INTEGER}`,
  (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_INTEGER,
);

export function aUrl(...schemes: string[]): Rule {
  const starts = schemes.map((scheme) => `${scheme}://`);
  return rule(
    `a URL that starts with ${starts.join(' or ')}`,
    (value) =>
      typeof value === 'string' && URL.canParse(value) && starts.some((start) => value.startsWith(start)),
  );
}

export function optional(inner: Rule): Rule {
  return (value, path) => (value === undefined ? undefined : inner(value, path));
}

export function nullable(inner: Rule): Rule {
  return (value, path) => (value === null ? undefined : inner(value, path));
}

/** An adapter or a client, which may have other members too. */
export function withFunctions(...names: string[]): Rule {
  return (value, path) => {
    if (typeof value !== 'function') anObject(value, path);
    for (const name of names) aFunction((value as Record<string, unknown>)[name], [...path, name]);
  };
}

export function arrayOf(item: Rule): Rule {
  return (value, path) => {
    rule('an array', Array.isArray)(value, path);
    for (const [index, one] of (value as unknown[]).entries()) item(one, [...path, index]);
  };
}

export function mapOf(item: Rule): Rule {
  return (value, path) => {
    rule('a Map', (given) => given instanceof Map)(value, path);
    for (const [key, one] of value as Map<unknown, unknown>) item(one, [...path, String(key)]);
  };
}

export function recordOf(item: Rule): Rule {
  return (value, path) => {
    // The entries of a `Map` or of `Headers` would be lost without a word.
    rule('a plain object', (given) => Object.prototype.toString.call(given) === '[object Object]')(
      value,
      path,
    );
    for (const [key, one] of Object.entries(value as object)) item(one, [...path, key]);
  };
}

/** An unknown key is usually a typo, and ignoring it would silently apply a default. */
export function objectWith<Options>(rules: Rules<Options>): Rule {
  return (value, path) => {
    anObject(value, path);
    const unknown = Object.keys(value as object).find((key) => !Object.hasOwn(rules, key));
    if (unknown !== undefined)
      throw invalid([...path, unknown], `expected one of the options ${Object.keys(rules).join(', ')}`);
    const own = { ...(value as Record<string, unknown>) };
    for (const [key, inner] of Object.entries<Rule>(rules)) inner(own[key], [...path, key]);
  };
}

/** Returns `type:id`. Any other object would be `[object Object]`, and revoking that would end nothing. */
export function nameOf(subject: SubjectRef): string {
  aSubject(subject, ['subject']);
  return String(subject);
}

/** Awaits the result of one of the caller's functions. A database's result object would otherwise count as `true`. */
export async function booleanFrom(name: string, call: Promise<boolean>): Promise<boolean> {
  const result = await call;
  aBoolean(result, [name]);
  return result;
}

/** The rules of the options that many adapters share. */
export const SHARED = {
  clock: optional(withFunctions('now')),
  timeoutMs: optional(aPositiveInteger),
  onError: optional(aFunction),
};

function describe(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'an empty string' : 'a string';
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return 'a promise, which needs an await';
  return Array.isArray(value) ? 'an array' : 'an object';
}
