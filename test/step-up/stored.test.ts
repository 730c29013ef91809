import { SessionInfo, SessionMeta, SessionRef, SubjectRef } from 'iam-contracts';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { ManualClock, MemoryChallengeStore } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { storedOf } from '../support/stored.js';
import { purpose } from './platform.js';

const entries = storedOf('ChallengeStore');
const challenge = entries.find(({ key }) => key.startsWith('["challenge"'));
const id = JSON.parse(challenge.key)[2];
const { handle } = JSON.parse(challenge.value);
const subject = new SubjectRef('user', 'idp|7:é');
const answerWith = (code: string) => ({ session: new SessionRef('any'), challengeId: id, payload: { code } });

/** Today's provider, over a store in which a release left one challenge that has had one wrong answer. */
async function upgraded() {
  const clock = new ManualClock();
  const challenges = new MemoryChallengeStore({ clock });
  for (const { key, value, expires_at } of entries)
    await (key === challenge.key
      ? challenges.put(key, value, expires_at)
      : challenges.increment(key, expires_at));
  const now = new Date(clock.now());
  const info = new SessionInfo({
    handle,
    subject,
    meta: new SessionMeta(),
    startedAt: now,
    lastActiveAt: now,
  });
  const sessions = {
    find: async () => info,
    raise: vi.fn(async () => new SessionInfo({ ...info, raisedAt: { aal2: now } })),
    rotate: async () => new SessionRef('the new id'),
  };
  const factor = {
    begin: async () => ({ options: {}, state: 'new' }),
    finish: async (_: unknown, { code }: any, state: string) => code === state,
  };
  const options = { sessions, challenges, clock, method: 'email', factor };
  return { provider: createStepUpFlow(options), options, sessions, challenges };
}

test('a stored challenge is answered', async () => {
  const { provider, sessions } = await upgraded();
  expect(await provider.complete(answerWith('492817'))).toMatchObject({ success: true, aal: 'aal2' });
  expect(sessions.raise).toHaveBeenCalledWith(subject, handle, 'aal2');
});

test('each stored count goes on', async () => {
  const { provider, challenges } = await upgraded();
  await provider.complete(answerWith('wrong'));
  await provider.require(subject, purpose(), new SessionRef('any'));
  const counts = entries.filter((entry) => entry !== challenge).map(({ key }) => challenges.get(key));
  expect(await Promise.all(counts)).toEqual(['2', '2', '2', '2']);
});

test('the results have the JSON that a release wrote for the same answers', async () => {
  const { options, sessions } = await upgraded();
  const answer = answerWith('492817');
  const results = [
    await createStepUpFlow(options).complete(answer),
    await createStepUpFlow({ ...options, sessions: { ...sessions, find: async () => null } }).complete(
      answer,
    ),
  ];
  expect(JSON.parse(JSON.stringify(results))).toMatchObject(storedOf('StepUpCompletion'));
});
