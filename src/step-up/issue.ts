import { readSubject } from '../common/readers.js';
import {
  aalSatisfies,
  ContractError,
  SessionRef,
  StepUpChallenge,
  StepUpPurpose,
  SubjectRef,
} from '../contracts/index.js';
import { readValue } from '../internal/values/read-scalar.js';
import { countersOf } from './counters.js';
import { newChallengeId, writePending } from './pending.js';
import { keyOf } from './rate-limits.js';
import { sessionOf } from './read-session.js';
import type { StepUpSetup } from './step-up-options.js';

/** Creates and stores a challenge. This is the member `require`. */
export async function issue(
  setup: StepUpSetup,
  subject: SubjectRef,
  purpose: StepUpPurpose,
  session: SessionRef,
): Promise<StepUpChallenge> {
  readSubject(subject, 'subject');
  readValue(StepUpPurpose, purpose, 'purpose');
  readValue(SessionRef, session, 'session');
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

  const { guesses, begins } = countersOf(setup, info);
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
  if (!(await begins.take()))
    throw new ContractError('limit_exceeded', `the subject has asked for too many ${method} challenges`, {
      reason: 'too_many_challenges',
      retryAfter: await begins.lockedFor(),
    });
  const timeoutMs = setup.challengeTimeout * 1000;
  const { options = null, state = null } = (await factor.begin?.(subject, purpose, timeoutMs)) ?? {};

  const expiresAt = new Date(clock.now() + timeoutMs);
  const challenge = new StepUpChallenge({ id: newChallengeId(), method, expiresAt, options });
  const pending = writePending({ subject, handle: info.handle, aal, expiresAt, state });
  await challenges.put(keyOf('challenge', method, challenge.id), pending, expiresAt.getTime());
  return challenge;
}
