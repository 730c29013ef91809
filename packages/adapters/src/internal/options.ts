// Validates the options of a factory, with valibot. A message never shows a string, since it might be a password.
import { ContractError, isAal, SubjectRef } from 'iam-contracts';
import * as v from 'valibot';

/** A schema whose message says what it expects, such as `a function`. */
export type Rule = v.GenericSchema;

/** One rule for each key, so that a new option does not compile without one. */
export type Rules<Options> = Readonly<Record<keyof Options, Rule>>;

export function invalid(path: readonly (string | number)[], message: string): ContractError {
  return new ContractError('invalid_value', [{ path, message }]);
}

/** Throws a `ContractError` that names the place unless the value is acceptable. */
export function check(schema: Rule, value: unknown, ...place: string[]): void {
  const issue = v.safeParse(schema, value, { abortEarly: true }).issues?.[0];
  if (issue === undefined) return;
  const keys = issue.path?.map(({ key }) => (typeof key === 'number' ? key : String(key))) ?? [];
  const got = issue.expected === 'never' ? 'another key' : describe(issue.input);
  throw invalid([...place, ...keys], `expected ${issue.message}, got ${got}`);
}

/** Returns what `read` returns. If one of the core's values refuses its input, the error names `place` instead. */
export function readAt<Value>(place: readonly (string | number)[], read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    throw new ContractError(
      error.code,
      error.issues.map(({ message }) => ({ path: place, message })),
    );
  }
}

/** The options as `readOptions` returns them. */
export type Settings<Options> = { readonly [Key in keyof Options]: Exclude<Options[Key], null> };

/** Returns a copy of the options, so that a later change cannot bypass the rules. An option that is `null` is left out. */
export function readOptions<Options extends object>(
  options: Options,
  rules: Rules<Options>,
): Settings<Options> {
  check(objectWith(rules), options);
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== null),
  ) as Settings<Options>;
}

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return v.custom(accepts, expected);
}

export const anyString = v.string('a string');
export const aString = rule('a non-empty string', (value) => typeof value === 'string' && value !== '');
export const aBoolean = v.boolean('true or false');
export const aFunction = v.function('a function');
export const anAal = rule('aal1, aal2 or aal3', isAal);
export const aSubject = v.instance(SubjectRef, 'a SubjectRef');
export const anObject = rule('an object', isObject);

// A timer fires at once if its delay is any larger.
const MAX_INTEGER = 2 ** 31 - 1;
export const aPositiveInteger = rule(
  `an integer from 1 to ${MAX_INTEGER}`,
  (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= MAX_INTEGER,
);

/** An option whose default may allow more than the value that the caller meant to pass, so `undefined` is an error. */
export function limiting(schema: Rule): Rule {
  const isDefined = rule('a value, or no such key if you mean the default', (value) => value !== undefined);
  return v.exactOptional(v.nullable(v.pipe(isDefined, schema)));
}

/** `fits` may demand more of the URL. */
export function aUrl(schemes: string[], more = '', fits = (_: URL, _text: string) => true): Rule {
  const starts = schemes.map((scheme) => `${scheme}://`);
  return rule(
    `a URL that starts with ${starts.join(' or ')}${more}`,
    (value) =>
      typeof value === 'string' &&
      URL.canParse(value) &&
      starts.some((start) => value.startsWith(start)) &&
      fits(new URL(value), value),
  );
}

/** An adapter or a client, which may have other members too. `Date` is a clock, so it may be a function. */
export function withFunctions(...names: string[]): Rule {
  return v.pipe(
    rule('an object', (value) => typeof value === 'function' || isObject(value)),
    v.transform((value) =>
      Object.fromEntries(names.map((name) => [name, Reflect.get(value as object, name)])),
    ),
    v.record(anyString, aFunction),
  );
}

/** An unknown key is usually a typo, and ignoring it would silently apply a default. */
export function objectWith<Options>(rules: Rules<Options>): Rule {
  const names = Object.keys(rules);
  const expected = Object.entries<Rule>(rules).filter(([, { type }]) => type !== 'exact_optional');
  return v.pipe(
    rule(`an object with the options ${names.join(', ')}`, isObject),
    // A missing option is then reported by its own rule.
    v.transform((value) => ({
      ...Object.fromEntries(expected.map(([name]) => [name, undefined])),
      ...(value as object),
    })),
    v.strictObject(rules as v.ObjectEntries, `one of the options ${names.join(', ')}`),
  );
}

/** Returns `type:id`. Any other object would be `[object Object]`, and revoking that would end nothing. */
export function nameOf(subject: SubjectRef): string {
  check(aSubject, subject, 'subject');
  return String(subject);
}

/** Awaits the result of one of the caller's functions. A database's result object would otherwise count as `true`. */
export async function booleanFrom(name: string, call: Promise<boolean>): Promise<boolean> {
  const result = await call;
  check(aBoolean, result, name);
  return result;
}

/** The rules of the options that many adapters share. */
export const SHARED = {
  clock: v.nullish(withFunctions('now')),
  timeoutMs: v.nullish(aPositiveInteger),
  onError: v.nullish(aFunction),
};

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return value === '' ? 'an empty string' : 'a string';
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return 'a promise, which needs an await';
  return Array.isArray(value) ? 'an array' : 'an object';
}
