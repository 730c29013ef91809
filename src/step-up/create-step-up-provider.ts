import {
  Aal,
  aalSatisfies,
  ContractError,
  SessionRef,
  StepUpChallenge,
  StepUpPurpose,
  StepUpResult,
  SubjectRef,
  type FactorPayload,
  type StepUpProvider,
} from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { randomId } from '../internal/values/random-id.js';
import { readValue } from '../internal/values/read-scalar.js';
import { isContainer } from '../internal/values/same-json.js';
import { readPending, writePending } from './pending.js';
import { counterOn, keyOf, type Counter } from './rate-limits.js';
import { sessionOf } from './read-session.js';
import { readSetup, type CreateStepUpProviderOptions, type Setup } from './step-up-options.js';

const CHALLENGE_ID = /^chl_[\da-f]{32}$/;

/**
 * Returns a `StepUpProvider` for one method. A right answer raises the session to the required AAL, and
 * resets the subject's rate limits for that method.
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
  const setup = readSetup(options);
  return Object.freeze<StepUpProvider>({
    require: async (subject, purpose, session) =>
      issue(
        setup,
        readValue(SubjectRef, subject, 'subject'),
        readValue(StepUpPurpose, purpose, 'purpose'),
        readValue(SessionRef, session, 'session'),
      ),
    async verify(challengeId, payload) {
      const aal = await answer(setup, challengeId, payload);
      return new StepUpResult({ success: aal !== null, aal: aal ?? Aal.AAL1 });
    },
  });
}

async function issue(
  setup: Setup,
  subject: SubjectRef,
  purpose: StepUpPurpose,
  session: SessionRef,
): Promise<StepUpChallenge> {
  const { sessions, challenges, factor, method, clock } = setup;
  const aal = purpose.requiredAal;
  if (!aalSatisfies(setup.maxAal, aal))
    throw new ContractError(
      'unsupported',
      `the method ${method} cannot prove ${aal}, which is above its maxAal`,
    );
  const info = sessionOf(subject, 'find', await sessions.find(session.id));
  if (info === null)
    throw new ContractError('invalid_value', 'the session has ended, or belongs to another subject', {
      reason: 'session_ended',
    });

  const { guesses, begins } = countersOf(setup, subject);
  const retryAfter = await guesses.lockedFor();
  if (retryAfter !== null)
    throw new ContractError(
      'limit_exceeded',
      `the subject is locked out of ${method} after too many wrong answers`,
      {
        reason: 'locked',
        retryAfter,
      },
    );
  if (factor.begin !== null && !(await begins.take()))
    throw new ContractError('limit_exceeded', `the subject has asked for too many ${method} challenges`, {
      reason: 'too_many_challenges',
      retryAfter: await begins.lockedFor(),
    });
  const { options = null, state = null } = (await factor.begin?.(subject, purpose)) ?? {};

  const expiresAt = new Date(clock.now() + setup.challengeTimeout * 1000);
  const challenge = new StepUpChallenge({ id: randomId('chl_'), method, expiresAt, options });
  const pending = writePending({ subject, handle: info.handle, aal, expiresAt, state });
  await challenges.put(keyOf('challenge', method, challenge.id), pending, expiresAt.getTime());
  return challenge;
}

/** Gives the session's new level, or `null` for an answer that fails. */
async function answer(setup: Setup, id: unknown, payload: FactorPayload): Promise<Aal | null> {
  const { sessions, challenges, factor, method, clock } = setup;
  // Both come from a request. Only an id that we could have made reaches the store, and only an object the factor.
  if (typeof id !== 'string' || !CHALLENGE_ID.test(id) || !isContainer(payload)) return null;
  const key = keyOf('challenge', method, id);
  const text = await challenges.get(key);
  if (text === null) return null;
  const { subject, handle, aal, expiresAt, state } = readPending(text);
  const raiseTo = async (level: Aal): Promise<Aal | null> =>
    sessionOf(subject, 'raise', await sessions.raise(subject, handle, level))?.aal ?? null;
  const inTime = (): boolean => clock.now() < expiresAt.getTime();

  const { guesses, begins } = countersOf(setup, subject);
  if (!inTime() || (await guesses.lockedFor()) !== null) return null;
  // A raise to AAL1 only reads that one session. An answer for a dead one is not counted, so an attacker who was
  // logged out cannot lock the owner out.
  if ((await raiseTo(Aal.AAL1)) === null) return null;
  // Counted before it is judged, so that neither a race nor a factor that throws gives a free guess.
  const answers = counterOn(
    challenges,
    clock,
    [{ max: setup.maxAnswers, seconds: setup.challengeTimeout }],
    ['answers', id],
  );
  if (!(await answers.take()) || !(await guesses.take())) return null;
  if (!(await factor.judge(subject, payload, state)) || !inTime()) return null;

  // Of right answers that race, only the first finds the challenge still there.
  const spent: unknown = await challenges.delete(key);
  if (typeof spent !== 'boolean') {
    const issue = { path: ['challenges', 'delete'], message: `expected true or false, got ${show(spent)}` };
    setup.onError(new ContractError('invalid_value', [issue], { reason: 'adapter_failed' }));
  }
  if (spent !== true) return null;
  await Promise.all([guesses.clear(), begins.clear()]);
  // Raised last, so that a call which rejects before it has let nobody in.
  return raiseTo(aal);
}

function countersOf(setup: Setup, subject: SubjectRef): Record<'guesses' | 'begins', Counter> {
  const { challenges, clock, method } = setup;
  return {
    guesses: counterOn(challenges, clock, setup.guessLimits, ['guesses', method, String(subject)]),
    begins: counterOn(challenges, clock, setup.beginLimits, ['begins', method, String(subject)]),
  };
}
