import { ContractError } from '../errors/contract-error.js';
import { kindOf } from '../errors/describe.js';
import { refuse, relocated, ROOT, type Place } from '../errors/refuse.js';

/** Reads a function of the caller's. The result calls it, checks what it returns with `read`, and throws only `ContractError`s. */
export function readCallback<T>(
  callback: unknown,
  name: string,
  read: (value: unknown, place: Place) => T,
): (input: unknown) => T {
  if (typeof callback !== 'function') refuse(name, 'a function', kindOf(callback));
  return (input) => {
    try {
      return read((callback as (input: unknown) => unknown)(input), ROOT);
    } catch (cause) {
      if (cause instanceof ContractError) throw relocated(cause, (path) => [name, ...path]);
      const message = cause instanceof Error ? `it threw ${cause.name}: ${cause.message}` : 'it threw';
      throw new ContractError('invalid_value', [{ path: [name], message }], { cause });
    }
  };
}
