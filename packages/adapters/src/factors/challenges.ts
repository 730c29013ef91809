// The two requests that an enrolment and a step-up both have.
import {
  ContractError,
  StepUpPurpose,
  type Aal,
  type FactorPayload,
  type StepUpProvider,
} from 'iam-contracts';
import type { FactorReason, Outcome } from './result.js';
import type { Caller } from './rules.js';

export interface Answer {
  readonly method: string;
  readonly challengeId: string;
  readonly payload: FactorPayload;
}

const REFUSALS: readonly unknown[] = ['session_ended', 'locked', 'too_many_challenges'];

/** It rejects in an outage. */
export async function begin(
  flow: StepUpProvider,
  { subject, session }: Caller,
  requiredAal: Aal,
): Promise<Outcome> {
  try {
    return {
      challenge: await flow.require(
        subject,
        new StepUpPurpose({ action: 'second factor', requiredAal }),
        session,
      ),
    };
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    if (REFUSALS.includes(error.reason))
      return { reason: error.reason as FactorReason, retryAfter: error.retryAfter };
    throw error;
  }
}

export async function complete(
  flow: StepUpProvider,
  { session }: Caller,
  { challengeId, payload }: Answer,
): Promise<Outcome> {
  const { reason, retryAfter, newSession } = await flow.complete({ session, challengeId, payload });
  return { reason: reason as FactorReason | null, retryAfter, newSession };
}
