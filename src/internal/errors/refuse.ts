import {
  ContractError,
  type ContractErrorCode,
  type ContractErrorOptions,
  type ContractIssue,
} from './contract-error.js';

export type Path = ContractIssue['path'];

/** Where a reader's input sits: one key, or a whole path. */
export type Place = string | number | Path;

/** The place of an input as a whole. */
export const ROOT: Path = [];

/** Throws the error for one fault. */
export function refuse(
  place: Place,
  expected: string,
  got: string,
  code: ContractErrorCode = 'invalid_value',
  options?: ContractErrorOptions,
): never {
  throw new ContractError(
    code,
    [{ path: [place].flat(), message: `expected ${expected}, got ${got}` }],
    options,
  );
}

/** What was thrown, as our error. A getter or a proxy in the input can throw anything. */
export function asContractError(error: unknown): ContractError {
  return error instanceof ContractError
    ? error
    : new ContractError('invalid_value', 'expected plain data, got an object that throws', { cause: error });
}

/** As `asContractError`, with the path of each issue rewritten: a nested reader knows only its own part. */
export function relocated(error: unknown, move: (path: Path) => Path): ContractError {
  const { code, issues, reason, retryAfter, cause } = asContractError(error);
  return new ContractError(
    code,
    issues.map(({ path, message }) => ({ path: move(path), message })),
    { reason, retryAfter, cause },
  );
}

/** Reads a nested value, whose issues belong under `place`. */
export function under<T>(place: Place, read: (value: unknown) => T, value: unknown): T {
  try {
    return read(value);
  } catch (error) {
    throw relocated(error, (path) => [place, path].flat());
  }
}

/** As `under`, for what an adapter returned. The error's reason says that the caller is not to blame. */
export function fromAdapter<T>(place: Place, read: (value: unknown, place: Place) => T, value: unknown): T {
  try {
    return under(place, () => read(value, ROOT), value);
  } catch (error) {
    const { code, issues, cause } = asContractError(error);
    throw new ContractError(code, issues, { reason: 'adapter_failed', cause });
  }
}
