import { ContractError, type ContractErrorCode, type ContractIssue } from './contract-error.js';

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
): never {
  throw new ContractError(code, [{ path: [place].flat(), message: `expected ${expected}, got ${got}` }]);
}

/** What was thrown, as our error. A getter or a proxy in the input can throw anything. */
export function asContractError(error: unknown): ContractError {
  return error instanceof ContractError
    ? error
    : new ContractError('invalid_value', 'expected plain data, got an object that throws');
}

/** As `asContractError`, with the path of each issue rewritten: a nested reader knows only its own part. */
export function relocated(error: unknown, move: (path: Path) => Path): ContractError {
  const { code, issues } = asContractError(error);
  return new ContractError(
    code,
    issues.map(({ path, message }) => ({ path: move(path), message })),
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
