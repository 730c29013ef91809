import { aalSatisfies, SessionRef, type RotatingSessionStore } from '../contracts/index.js';
import { fromAdapter, refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { optional, readValue } from '../internal/values/read-scalar.js';
import { isContainer } from '../internal/values/same-json.js';
import { attempt, openChallenge, type OpenChallenge } from './attempt.js';
import { answersTo, countersOf } from './counters.js';
import { issue } from './issue.js';
import { liveSession, sessionOf } from './read-session.js';
import { completion, type StepUpCompletion, type StepUpFlow } from './step-up-flow.js';
import { readSetup, type CreateStepUpFlowOptions, type Setup } from './step-up-options.js';

type FlowSetup = Setup & { readonly sessions: Pick<RotatingSessionStore, 'rotate'> };

/**
 * Returns the step-up of one method, such as a passkey. A right answer replaces the session's id and then raises the
 * session, so a copy of the old cookie is useless. A failed answer says why it failed.
 *
 * It shares its challenges and its rate limits with a {@link createStepUpProvider} of the same method and store.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const passkeys = createStepUpFlow({ sessions, challenges, factor, method: 'passkey', onError: console.error });
 * ```
 */
export function createStepUpFlow(options: CreateStepUpFlowOptions): StepUpFlow {
  const setup: FlowSetup = { ...readSetup(options, 'rotate'), sessions: options.sessions };
  return Object.freeze<StepUpFlow>({
    require: (subject, purpose, session) => issue(setup, subject, purpose, session),
    async complete(answer) {
      const { session, challengeId, payload } = readOptions(answer, ['session', 'challengeId', 'payload']);
      return complete(setup, readValue(SessionRef, session, 'session'), challengeId, payload).catch(
        (error: unknown) => {
          setup.onError(error);
          return completion('unavailable');
        },
      );
    },
  });
}

async function complete(
  setup: FlowSetup,
  session: SessionRef,
  id: unknown,
  payload: unknown,
): Promise<StepUpCompletion> {
  // An answer that ends before `attempt` is not counted, so nobody but a live session can lock its owner out.
  const caller = liveSession('find', await setup.sessions.find(session.id));
  if (caller === null) return completion('session_ended');
  const { guesses } = countersOf(setup, caller.subject);
  const lock = await guesses.lockedFor();
  if (lock !== null) return completion('locked', null, lock);
  const challenge = await openChallenge(setup, id);
  if (challenge?.handle !== caller.handle || !challenge.subject.equals(caller.subject))
    return completion('expired');

  const outcome = isContainer(payload) ? await attempt(setup, challenge, payload) : 'wrong';
  if (outcome === 'right') return rotateAndRaise(setup, session, challenge);
  if (outcome === 'failed') return completion('unavailable');
  // This answer may have been the last that the subject or the challenge had.
  const newLock = await guesses.lockedFor();
  if (newLock !== null) return completion('locked', null, newLock);
  const mayTryAgain = outcome === 'wrong' && (await answersTo(setup, challenge.id).lockedFor()) === null;
  return completion(mayTryAgain ? 'wrong_answer' : 'expired');
}

/** It rotates first, so that the old id never holds the new level. */
async function rotateAndRaise(
  { sessions, onError }: FlowSetup,
  old: SessionRef,
  { subject, handle, aal }: OpenChallenge,
): Promise<StepUpCompletion> {
  function readNewSession(value: unknown, place: Place): SessionRef {
    const session = readValue(SessionRef, value, place);
    return session.equals(old) ? refuse(place, 'a new id', 'the old one') : session;
  }
  const rotated = await sessions.rotate(old.id);
  const session = fromAdapter(
    ['sessions', 'rotate'],
    (value, place) => optional(readNewSession, value, place),
    rotated,
  );
  if (session === null) return completion('session_ended');
  try {
    const raised = sessionOf(subject, 'raise', await sessions.raise(subject, handle, aal));
    if (raised !== null && !aalSatisfies(raised.aal, aal))
      refuse(['sessions', 'raise', 'aal'], aal, raised.aal, 'invalid_value', { reason: 'adapter_failed' });
    return completion(raised === null ? 'session_ended' : null, session);
  } catch (error) {
    onError(error);
    return completion('unavailable', session);
  }
}
