import { ContractError } from 'iam-contracts';
import { expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/entries.js';
import { hostileInputs } from '../support/refusal.js';

const INPUTS = [
  undefined,
  null,
  7,
  'text',
  true,
  Symbol(),
  [],
  [null],
  [{}],
  {},
  () => null,
  ...hostileInputs(),
];

/** Each exported function and class, and each static function of one. */
const calls: [string, (...args: unknown[]) => unknown][] = [];
for (const { folder } of ENTRIES) {
  for (const [name, value] of Object.entries<any>(await import(`../../src/${folder}/index.ts`))) {
    // The error's own constructor has no error to throw.
    if (typeof value !== 'function' || value === ContractError) continue;
    calls.push([name, /^[A-Z]/.test(name) ? (...args) => new value(...args) : value]);
    for (const key of Object.getOwnPropertyNames(value))
      if (typeof value[key] === 'function') calls.push([`${name}.${key}`, value[key]]);
  }
}

/** What a call throws or rejects with, or `null`. */
async function errorOf(call: () => unknown): Promise<any> {
  try {
    const result = call();
    if (result instanceof Promise) await result;
    return null;
  } catch (error) {
    return error;
  }
}

test.each(calls)('%s throws nothing but a ContractError, whatever it is given', async (_, call) => {
  // The message about an unknown option lists the known ones.
  const { message = '' } = (await errorOf(() => call({ unknownOption: 1 }))) ?? {};
  const options = /one of the keys (.*), got/.exec(message)?.[1]?.split(', ') ?? [];
  const firsts = [...INPUTS, ...options.flatMap((key) => INPUTS.map((input) => ({ [key]: input })))];
  const errors = await Promise.all(
    firsts.flatMap((first) => INPUTS.map((second) => errorOf(() => call(first, second, second)))),
  );
  const others = errors.filter((error) => error !== null && !(error instanceof ContractError));
  expect([...new Set(others.map(String))]).toEqual([]);
});
