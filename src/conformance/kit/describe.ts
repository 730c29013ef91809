// How a failure shows what it saw.
import { ContractError } from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { isContainer } from '../../internal/values/same-json.js';

export function describeError(error: unknown): string {
  if (error instanceof ContractError) return `the ContractError ${error.code} (${error.message})`;
  return isContainer(error) && typeof error.message === 'string'
    ? `the error "${error.message}"`
    : print(error);
}

/** A value as JSON, cut at 200 characters. */
export function print(value: unknown, replacer?: (key: string, part: unknown) => unknown): string {
  if (typeof value !== 'string' && !isContainer(value)) return String(value);
  try {
    const text = JSON.stringify(value, replacer);
    return text.length > 200 ? `${text.slice(0, 200)}…` : text;
  } catch {
    return kindOf(value);
  }
}

/** As `print`, for what may hold a secret. Of a long id or key, it shows only the ends, which tell it from one that nearly matches. */
export function sketch(value: unknown): string {
  if (typeof value === 'function') return 'work';
  return print(value, (_, part) => {
    if (ArrayBuffer.isView(part)) return `${part.byteLength} bytes`;
    if (typeof part !== 'string') return part;
    return part.replace(/[\w+/=-]{16,}/g, (run) =>
      /^[a-z_]{0,40}$/.test(run) ? run : `${run.slice(0, 4)}…${run.slice(-4)}`,
    );
  });
}

export function describeCall(name: string, args: readonly unknown[]): string {
  return `${name}(${args.map(sketch).join(', ')})`;
}
