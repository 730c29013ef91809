import { Aal, StepUpResult, type FactorPayload, type StepUpProvider } from '../contracts/index.js';
import { isContainer } from '../internal/values/same-json.js';
import { attempt, openChallenge } from './attempt.js';
import { countersOf } from './counters.js';
import { issue } from './issue.js';
import { sessionOf } from './read-session.js';
import { readSetup, type CreateStepUpProviderOptions, type Setup } from './step-up-options.js';

/**
 * Returns a `StepUpProvider` for one method. A right answer raises the session to the required AAL, and
 * resets the subject's rate limits for that method. It does not change the session's id, so prefer
 * {@link createStepUpFlow} if your store can rotate.
 *
 * The provider's `require` rejects with a `ContractError` in three cases. The code is `limit_exceeded` when a
 * rate limit is reached, with a `retryAfter` and the reason `locked` or `too_many_challenges`. It is
 * `unsupported` for an AAL above `maxAal`, or a subject who is not enrolled. It is `invalid_value`, with the
 * reason `session_ended`, for a session that has ended or belongs to another subject.
 *
 * If a store fails, both members reject with its error. If a store returns something malformed, the reason is
 * `adapter_failed`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const passkeys = createStepUpProvider({ sessions, challenges, factor, method: 'passkey' });
 * ```
 */
export function createStepUpProvider(options: CreateStepUpProviderOptions): StepUpProvider {
  const setup = readSetup(options, 'describeForSubject');
  return Object.freeze<StepUpProvider>({
    require: (subject, purpose, session) => issue(setup, subject, purpose, session),
    async verify(challengeId, payload) {
      const aal = await answer(setup, challengeId, payload);
      return new StepUpResult({ success: aal !== null, aal: aal ?? Aal.AAL1 });
    },
  });
}

/** Returns the session's new level, or `null` for an answer that fails. */
async function answer(setup: Setup, id: unknown, payload: FactorPayload): Promise<Aal | null> {
  // It comes from a request, and only an object reaches the factor.
  if (!isContainer(payload)) return null;
  const challenge = await openChallenge(setup, id);
  if (challenge === null) return null;
  const { subject, handle, aal } = challenge;
  const raiseTo = async (level: Aal): Promise<Aal | null> =>
    sessionOf(subject, 'raise', await setup.sessions.raise(subject, handle, level))?.aal ?? null;

  if ((await countersOf(setup, subject).guesses.lockedFor()) !== null) return null;
  // A raise to AAL1 only reads that one session. An answer for a dead one is not counted, so an attacker who was
  // logged out cannot lock the owner out.
  if ((await raiseTo(Aal.AAL1)) === null) return null;
  // Raised last, so that a call which rejects before it has let nobody in.
  return (await attempt(setup, challenge, payload)) === 'right' ? raiseTo(aal) : null;
}
