import { SessionRef, StepUpResult, type FactorPayload } from 'iam-contracts';
import { createStepUpFlow, type CreateStepUpFlowOptions } from 'iam-contracts/step-up';
import { describe, expect, test, vi } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { ada, bob, MINUTE, platform, purpose, RIGHT, WRONG } from './platform.js';

/** A flow for codes, with one open challenge. `change` replaces members of the stores. */
async function start(
  options: Partial<CreateStepUpFlowOptions> = {},
  change: { sessions?: object; challenges?: object } = {},
) {
  const all = await platform();
  const { clock, onError, verify, session } = all;
  const [sessions, challenges] = [
    { ...all.sessions, ...change.sessions },
    { ...all.challenges, ...change.challenges },
  ];
  const flow = createStepUpFlow({
    sessions,
    challenges,
    clock,
    onError,
    method: 'totp',
    factor: { verify },
    ...options,
  });
  const ask = async () => (await flow.require(ada, purpose(), session)).id;
  const id = await ask();
  const answer = (payload: FactorPayload, challengeId = id, from = session) =>
    flow.complete({ session: from, challengeId, payload });
  const reasons = async (count: number, challengeId = id) => {
    const found = [];
    while (found.length < count) found.push((await answer(WRONG, challengeId)).reason);
    return found;
  };
  return { ...all, sessions, challenges, flow, id, ask, answer, reasons };
}

const down = () => Promise.reject(new Error('down'));

test('a right answer raises the session under a new id, and the old one never holds the new level', async () => {
  const { sessions, session, answer } = await start();
  const { raise } = sessions;
  const oldAtRaise: unknown[] = [];
  sessions.raise = async (...args) => (oldAtRaise.push(await sessions.find(session.id)), raise(...args));
  const result = await answer(RIGHT);
  expect(result).toBeInstanceOf(StepUpResult);
  expect([oldAtRaise, (await sessions.find(result.newSession!.id))?.aal]).toEqual([[null], 'aal2']);
  expect(JSON.stringify(result)).toBe('{"success":true,"aal":"aal2","reason":null,"retry_after":null}');
});

test('a challenge succeeds once, even in a race', async () => {
  const { id, answer } = await start();
  const results = await Promise.all([answer(RIGHT), answer(RIGHT), answer(RIGHT)]);
  results.sort((a, b) => Number(b.success) - Number(a.success));
  expect(results.map(({ reason }) => reason)).toEqual([null, 'expired', 'expired']);
  expect([(await answer(RIGHT)).reason, (await answer(RIGHT, id, results[0].newSession!)).reason]).toEqual([
    'session_ended',
    'expired',
  ]);
});

test('another session’s answer is expired, and is neither checked nor counted', async () => {
  const { id, login, answer, verify } = await start();
  for (const other of [await login(ada), await login(bob)])
    for (let count = 0; count < 12; count++) expect((await answer(RIGHT, id, other)).reason).toBe('expired');
  expect([verify.mock.calls.length, (await answer(RIGHT)).success]).toEqual([0, true]);
});

test('a store whose handles repeat across subjects does not let one answer for another', async () => {
  const { sessions, id, login, answer, session } = await start();
  const { find } = sessions;
  const { handle } = (await find(session.id))!;
  sessions.find = async (given): Promise<any> => ({
    subject: (await find(given))!.subject,
    handle,
    aal: 'aal1',
  });
  expect((await answer(RIGHT, id, await login(bob))).reason).toBe('expired');
});

test('the fifth wrong answer uses up the challenge, and the tenth locks, which beats expired', async () => {
  const { ask, answer, reasons, clock } = await start();
  const [second, third] = [await ask(), await ask()];
  const wrong = Array(4).fill('wrong_answer');
  expect([await reasons(5), (await answer(RIGHT)).reason, await reasons(5, second)]).toEqual([
    [...wrong, 'expired'],
    'expired',
    [...wrong, 'locked'],
  ]);
  for (const id of [third, 'unknown'])
    expect(await answer(RIGHT, id)).toMatchObject({
      success: false,
      reason: 'locked',
      newSession: null,
      retryAfter: 900,
    });
  clock.advance(15 * MINUTE);
  expect([(await answer(RIGHT, third)).reason, (await answer(RIGHT, await ask())).success]).toEqual([
    'expired',
    true,
  ]);
});

test.each([RIGHT, WRONG])(
  'the answer %j is expired if the time runs out while it is checked',
  async (payload) => {
    const { answer, verify, clock } = await start();
    verify.mockImplementation(async (_, { code }) => (clock.advance(5 * MINUTE), code === 'right'));
    expect(await answer(payload)).toMatchObject({ reason: 'expired', newSession: null });
  },
);

test('two flows of one method share challenges and counts, and a success clears the counts', async () => {
  const { totp, session, guessWrong, answer, reasons } = await start();
  await guessWrong(8);
  const { id } = await totp.require(ada, purpose(), session);
  expect(await reasons(1)).toEqual(['wrong_answer']);
  const { newSession } = await answer(RIGHT, id);
  await guessWrong(9);
  await expect(totp.require(ada, purpose(), newSession!)).resolves.toBeDefined();
});

describe('a logout', () => {
  test('before the answer ends it, uncounted', async () => {
    const { sessions, session, answer, verify } = await start();
    await sessions.revokeSession(session.id, 'logout');
    expect([(await answer(RIGHT)).reason, verify.mock.calls]).toEqual(['session_ended', []]);
  });

  test.each(['rotate', 'raise'] as const)('just before %s wins', async (member) => {
    const { sessions, session, answer } = await start();
    const inner: any = sessions[member];
    sessions[member] = (...args: unknown[]) =>
      sessions.revokeSession(session.id, 'logout').then(() => inner(...args));
    const { reason, newSession } = await answer(RIGHT);
    expect([reason, await sessions.active((newSession ?? session).id)]).toEqual(['session_ended', false]);
  });
});

test('if another step-up has rotated the session meanwhile, nothing is raised', async () => {
  const raise = vi.fn();
  const { answer } = await start({}, { sessions: { rotate: async () => null, raise } });
  expect([await answer(RIGHT), raise.mock.calls]).toMatchObject([
    { reason: 'session_ended', newSession: null },
    [],
  ]);
});

test.each<[string, string, (...args: any[]) => unknown]>([
  ...['find', 'rotate'].map((member): any => ['sessions', member, down]),
  ...['get', 'increment', 'delete'].map((member): any => ['challenges', member, down]),
  ['sessions', 'find', async () => true],
  ['sessions', 'rotate', async () => 'a new id as a string'],
  ['sessions', 'rotate', async (id) => new SessionRef(id)],
  ['challenges', 'delete', async () => 1],
  ['factor', 'verify', down],
  ['factor', 'verify', async () => 'yes'],
])('when %s.%s fails, the answer is unavailable and nothing is raised (%#)', async (part, member, broken) => {
  const all = await start();
  const { find } = all.sessions;
  if (part === 'factor') all.verify.mockImplementation(broken as any);
  else (all as any)[part][member] = broken;
  expect(await all.answer(RIGHT)).toMatchObject({
    success: false,
    reason: 'unavailable',
    newSession: null,
    retryAfter: null,
  });
  expect([all.errors.length, (await find(all.session.id))?.aal]).toEqual([1, 'aal1']);
});

test.each<[string, (raise: any) => unknown]>([
  ['rejects', () => down],
  ['records nothing', (raise) => (subject: unknown, handle: string) => raise(subject, handle, 'aal1')],
])('when the raise %s, the caller still gets the new id', async (_, breakIt) => {
  const { sessions, answer, errors } = await start();
  sessions.raise = breakIt(sessions.raise) as any;
  const { reason, newSession } = await answer(RIGHT);
  expect([reason, errors.length, (await sessions.find(newSession!.id))?.aal]).toEqual([
    'unavailable',
    1,
    'aal1',
  ]);
});

test('what comes from a request fails, and only the caller’s own mistakes reject', async () => {
  const { flow, session, id, answer, verify, sessions } = await start();
  expect([
    (await answer(RIGHT, { id } as any)).reason,
    (await answer(null as any)).reason,
    verify.mock.calls,
  ]).toEqual(['expired', 'wrong_answer', []]);
  for (const call of [
    undefined,
    { session: session.id, challengeId: id, payload: RIGHT },
    { session, id, payload: RIGHT },
  ])
    await expect(flow.complete(call as any)).rejects.toMatchObject({ code: 'invalid_value' });
  const options: any = {
    sessions: { ...sessions, rotate: undefined },
    challenges: {},
    factor: { verify },
    method: 'totp',
  };
  expect(refusedPaths(() => createStepUpFlow(options))).toEqual(['sessions']);
});

test('a weaker factor of the same method cannot answer a challenge above its maxAal', async () => {
  const { flow, session, answer, level, verify, sessions, challenges, clock } = await start({
    maxAal: 'aal3',
  });
  const { id } = await flow.require(ada, purpose('aal3'), session);
  const weak = createStepUpFlow({ sessions, challenges, clock, method: 'totp', factor: { verify } });
  expect((await weak.complete({ session, challengeId: id, payload: RIGHT })).reason).toBe('expired');
  expect([await level(), verify.mock.calls]).toEqual(['aal1', []]);
  expect(await answer(RIGHT, id)).toMatchObject({ success: true });
});
