import type { Clock, FactorVerifier, SubjectRef } from 'iam-contracts';
import { aFunction, booleanFrom, readOptions, SHARED } from '../internal/options.js';
import { codeIn, stepOf } from './code.js';

/** The options of {@link totpVerifier}. */
export interface TotpOptions {
  /** Returns the subject's secret in base32, or `null` if they have none. Store it encrypted. */
  readonly secretOf: (subject: SubjectRef) => Promise<string | null>;
  /**
   * Records a time step as used, and returns whether it is later than the last one of the subject's secret. It must
   * be atomic, as `UPDATE factors SET last_step = $2 WHERE subject = $1 AND last_step < $2` is. Reset the last step
   * when the secret changes.
   */
  readonly claimStep: (subject: SubjectRef, step: number) => Promise<boolean>;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

/**
 * Returns a `FactorVerifier` for secrets that you enrol and store yourself. Otherwise, use {@link totpMethod}.
 *
 * Its payload is `{ code }`, with six digits of any script, and any spaces or hyphens. It accepts the code of the current 30-second step, and those of the
 * steps before and after it. It rejects if the stored secret is unusable.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const factor = totpVerifier({ secretOf, claimStep });
 * ```
 */
export function totpVerifier(options: TotpOptions): FactorVerifier {
  const {
    secretOf,
    claimStep,
    clock = Date,
  } = readOptions(options, { secretOf: aFunction, claimStep: aFunction, clock: SHARED.clock });
  return {
    async verify(subject, payload) {
      const code = codeIn(payload);
      if (code === null) return false;
      const secret = await secretOf(subject);
      const step = secret === null ? null : await stepOf(code, secret, clock);
      return step !== null && booleanFrom('claimStep', claimStep(subject, step));
    },
  };
}
