// Questions about the factors that a subject holds.
import { ContractError } from 'iam-contracts';
import type { EnrolledFactor } from './factor-store.js';

export function withMethod(factors: readonly EnrolledFactor[], method: string): EnrolledFactor[] {
  return factors.filter((factor) => factor.method === method);
}

export function assertRoom(factors: readonly EnrolledFactor[], method: string, max: number): void {
  if (withMethod(factors, method).length >= max)
    throw new ContractError(
      'limit_exceeded',
      `the subject has ${max} ${method} factors, and must remove one first`,
      {
        reason: 'too_many_factors',
      },
    );
}
