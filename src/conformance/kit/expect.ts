import { ContractError, type ContractErrorCode } from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { sameJson } from '../../internal/values/same-json.js';
import { describeError, print, sketch } from './describe.js';

/** An adapter's wrong answer, as against an error that it threw. */
export class Mismatch extends Error {}

/** Compares strictly, and lists and plain objects by content: `1` is not `true`. */
export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (!sameJson(actual, expected))
    throw new Mismatch(`expected ${what} to be ${print(expected)}, got ${print(actual)}`);
}

export function expectThat(holds: boolean, expected: string, got: string): asserts holds {
  if (!holds) throw new Mismatch(`expected ${expected}, got ${got}`);
}

/** Says which value came twice. */
export function expectDistinct(what: string, values: readonly unknown[]): void {
  const repeated = values.filter((value, index) => values.indexOf(value) < index);
  const count = values.filter((value) => value === repeated[0]).length;
  expectThat(
    repeated.length === 0,
    `${what} to differ`,
    `${sketch(repeated[0])} in ${count} of ${values.length}`,
  );
}

/** A look-alike is not enough: only a real value has been validated. */
export function expectValue<T>(
  what: string,
  actual: T | null,
  valueClass: { readonly name: string; [Symbol.hasInstance](value: unknown): boolean },
): T {
  expectThat(valueClass[Symbol.hasInstance](actual), `${what} to be a ${valueClass.name}`, kindOf(actual));
  return actual as T;
}

/** Compares two lists in any order. It says how they differ, and `label` keeps secrets out of that. */
export function expectMembers(
  what: string,
  actual: readonly string[],
  expected: readonly string[],
  label = (item: string): string => item,
): void {
  const [wanted, seen] = [new Set(expected), new Set<string>()];
  const repeated = actual.filter((item) => seen.size === seen.add(item).size);
  const faults = [
    ...expected.filter((item) => !seen.has(item)).map((item) => `without ${label(item)}`),
    ...actual.filter((item) => !wanted.has(item)).map((item) => `with ${label(item)}`),
    ...repeated.map((item) => `with ${label(item)} twice`),
  ];
  expectThat(
    faults.length === 0,
    `${what} to hold exactly ${expected.length} items`,
    `a list ${[...new Set(faults)].slice(0, 3).join(', ')}`,
  );
}

export async function expectRejection(
  what: string,
  call: () => Promise<unknown>,
  code?: ContractErrorCode,
): Promise<void> {
  const expected =
    code === undefined ? `${what} to reject` : `${what} to reject with the ContractError ${code}`;
  try {
    await call();
  } catch (error) {
    expectThat(
      code === undefined || (error instanceof ContractError && error.code === code),
      expected,
      describeError(error),
    );
    return;
  }
  throw new Mismatch(`expected ${expected}, but it resolved`);
}

/** Reads a list to its end. An endless one would starve the timer, so it has a limit of its own. */
export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) expectThat(list.push(item) <= 5000, 'a list that ends', 'over 5000 items');
  return list;
}
