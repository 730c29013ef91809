import { ContractError, type AuthorizationEngine } from 'iam-contracts';

/** Returns the lists of an engine that offers none. Each rejects with `unsupported`. */
export function noLists(why: string): Pick<AuthorizationEngine, 'listSubjects' | 'listResources'> {
  const list = (): AsyncIterable<never> => ({
    [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(new ContractError('unsupported', why)) }),
  });
  return { listSubjects: list, listResources: list };
}
