import { aalSatisfies, ContractError, type FactorPayload } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { answersTo, countersOf } from './counters.js';
import { isChallengeId, readPending, type Pending } from './pending.js';
import { keyOf } from './rate-limits.js';
import type { StepUpSetup } from './step-up-options.js';

export interface OpenChallenge extends Pending {
  readonly id: string;
}

/** `closed` means that the answer came too late or beyond a limit, and `failed` that an adapter did not say. */
export type Outcome = 'right' | 'wrong' | 'closed' | 'failed';

/** Returns the challenge with this id, or `null` if there is none, it has expired, or this factor cannot prove its AAL. */
export async function openChallenge(setup: StepUpSetup, id: unknown): Promise<OpenChallenge | null> {
  // It comes from a request. Only an id that we could have made reaches the store.
  if (!isChallengeId(id)) return null;
  const text = await setup.challenges.get(keyOf('challenge', setup.method, id));
  const pending = text === null ? null : readPending(text);
  // A provider with a stronger factor may have issued it under the same method's name.
  const isOpen = pending !== null && isInTime(setup, pending) && aalSatisfies(setup.maxAal, pending.aal);
  return isOpen ? { ...pending, id } : null;
}

/** Counts and checks an answer. A right one spends the challenge. */
export async function attempt(
  setup: StepUpSetup,
  challenge: OpenChallenge,
  payload: FactorPayload,
): Promise<Outcome> {
  const { id, subject, state } = challenge;
  const { guesses, begins } = countersOf(setup, challenge);
  // Counted before it is checked, so that neither a race nor a factor that throws gives a free guess.
  if (!(await answersTo(setup, id).take()) || !(await guesses.take())) return 'closed';
  const isRight = await setup.factor.check(subject, payload, state);
  if (isRight === null) return 'failed';
  if (!isInTime(setup, challenge)) return 'closed';
  if (!isRight) return 'wrong';

  // Of right answers that race, only the first finds the challenge still there.
  const spent: unknown = await setup.challenges.delete(keyOf('challenge', setup.method, id));
  if (spent === false) return 'closed';
  if (spent !== true) {
    const issue = { path: ['challenges', 'delete'], message: `expected true or false, got ${show(spent)}` };
    setup.onError(new ContractError('invalid_value', [issue], { reason: 'adapter_failed' }));
    return 'failed';
  }
  await Promise.all([guesses.succeed(), begins.succeed()]);
  return 'right';
}

function isInTime({ clock }: StepUpSetup, { expiresAt }: Pending): boolean {
  return clock.now() < expiresAt.getTime();
}
