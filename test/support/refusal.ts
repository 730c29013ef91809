import { ContractError } from 'iam-contracts';
import { expect } from 'vitest';

/** The ContractError that `run` must throw. */
export function refusal(run: () => unknown): ContractError {
  try {
    run();
  } catch (error) {
    expect(error).toBeInstanceOf(ContractError);
    return error as ContractError;
  }
  return expect.fail('expected a ContractError, but nothing was thrown');
}

/** The paths of the issues that `run` must throw, joined with dots. */
export function refusedPaths(run: () => unknown): string[] {
  return refusal(run).issues.map(({ path }) => path.join('.'));
}

/** Runs a parser that may refuse its input, but only with a ContractError. */
export function valueOrRefusal(run: () => unknown): void {
  try {
    run();
  } catch (error) {
    expect(error).toBeInstanceOf(ContractError);
    expect((error as ContractError).issues.length).toBeGreaterThan(0);
  }
}

/** Inputs that throw when they are merely looked at. */
export function hostileInputs(): unknown[] {
  const fail = () => {
    throw new TypeError('trap');
  };
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  return [revoked.proxy, new Proxy({}, { get: fail, ownKeys: fail, getPrototypeOf: fail, has: fail })];
}

export function isDeeplyFrozen(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return Object.isFrozen(value) && Object.values(value).every(isDeeplyFrozen);
}

/** `depth` objects inside one another. */
export function nested(depth: number): any {
  let value: unknown = 1;
  for (let level = 0; level < depth; level++) value = { a: value };
  return value;
}
