import {
  Aal,
  aalSatisfies,
  SessionRef,
  StepUpResult,
  type StepUpProvider,
  type StepUpReason,
  type StepUpResultOptions,
} from '../contracts/index.js';
import { fromAdapter, refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { optional, readValue } from '../internal/values/read-scalar.js';
import { isContainer } from '../internal/values/same-json.js';
import { attempt, openChallenge, type OpenChallenge } from './attempt.js';
import { answersTo, countersOf } from './counters.js';
import { issue } from './issue.js';
import { liveSession, sessionOf } from './read-session.js';
import { readSetup, type CreateStepUpFlowOptions, type StepUpSetup } from './step-up-options.js';

/**
 * Returns the `StepUpProvider` of one method, such as a passkey. A right answer replaces the session's id and then
 * raises the session, so a copy of the old cookie is useless.
 *
 * The provider's `require` rejects with a `ContractError` in three cases. The code is `limit_exceeded` when a
 * rate limit is reached, with a `retryAfter` and the reason `locked` or `too_many_challenges`. It is
 * `unsupported` for an AAL above `maxAal`, or a subject who is not enrolled. It is `invalid_value`, with the
 * reason `session_ended`, for a session that has ended or belongs to another subject. If a store fails, `require`
 * rejects with its error, and if a store returns something malformed, the reason is `adapter_failed`.
 *
 * Its `complete` rejects only if `session` is not a `SessionRef`, or if a key is unknown.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const passkeys = createStepUpFlow({ sessions, challenges, factor, method: 'passkey', onError: console.error });
 * ```
 */
export function createStepUpFlow(options: CreateStepUpFlowOptions): StepUpProvider {
  const setup = readSetup(options);
  return Object.freeze<StepUpProvider>({
    require: (subject, purpose, session) => issue(setup, subject, purpose, session),
    async complete(answer) {
      const { session, challengeId, payload } = readOptions(answer, ['session', 'challengeId', 'payload']);
      return complete(setup, readValue(SessionRef, session, 'session'), challengeId, payload).catch(
        (error: unknown) => {
          setup.onError(error);
          return failure('unavailable');
        },
      );
    },
  });
}

async function complete(
  setup: StepUpSetup,
  session: SessionRef,
  id: unknown,
  payload: unknown,
): Promise<StepUpResult> {
  // An answer that ends before `attempt` is not counted, so nobody but a live session can lock its owner out.
  const caller = liveSession('find', await setup.sessions.find(session.id));
  if (caller === null) return failure('session_ended');
  const { guesses } = countersOf(setup, caller);
  const lock = await guesses.lockedFor();
  if (lock !== null) return failure('locked', { retryAfter: lock });
  const challenge = await openChallenge(setup, id);
  if (challenge?.handle !== caller.handle || !challenge.subject.equals(caller.subject))
    return failure('expired');

  const outcome = isContainer(payload) ? await attempt(setup, challenge, payload) : 'wrong';
  if (outcome === 'right') return rotateAndRaise(setup, session, challenge);
  if (outcome === 'failed') return failure('unavailable');
  // This answer may have been the last that the subject or the challenge had.
  const newLock = await guesses.lockedFor();
  if (newLock !== null) return failure('locked', { retryAfter: newLock });
  const mayTryAgain = outcome === 'wrong' && (await answersTo(setup, challenge.id).lockedFor()) === null;
  return failure(mayTryAgain ? 'wrong_answer' : 'expired');
}

/** It rotates first, so that the old id never holds the new level. */
async function rotateAndRaise(
  { sessions, onError }: StepUpSetup,
  old: SessionRef,
  { subject, handle, aal }: OpenChallenge,
): Promise<StepUpResult> {
  function readNewSession(value: unknown, place: Place): SessionRef {
    const session = readValue(SessionRef, value, place);
    return session.equals(old) ? refuse(place, 'a new id', 'the old one') : session;
  }
  const rotated = await sessions.rotate(old.id);
  const newSession = fromAdapter(
    ['sessions', 'rotate'],
    (value, place) => optional(readNewSession, value, place),
    rotated,
  );
  if (newSession === null) return failure('session_ended');
  try {
    const raised = sessionOf(subject, 'raise', await sessions.raise(subject, handle, aal));
    if (raised === null) return failure('session_ended', { newSession });
    if (!aalSatisfies(raised.aal, aal))
      refuse(['sessions', 'raise', 'aal'], aal, raised.aal, 'invalid_value', { reason: 'adapter_failed' });
    return new StepUpResult({ success: true, aal: raised.aal, newSession });
  } catch (error) {
    onError(error);
    return failure('unavailable', { newSession });
  }
}

function failure(
  reason: StepUpReason,
  details: Pick<StepUpResultOptions, 'retryAfter' | 'newSession'> = {},
): StepUpResult {
  return new StepUpResult({ success: false, aal: Aal.AAL1, reason, ...details });
}
