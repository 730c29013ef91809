import { SessionMeta, SubjectRef } from 'iam-contracts';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import { describe, expect, test, vi } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { ada, bob, MINUTE, platform, purpose, RIGHT } from './platform.js';

const FAILED = { success: false, aal: 'aal1' };

test('a passkey’s options reach the client, and its answer raises to the required level, for now', async () => {
  const { passkey, device, sessions, session, cookieOf, clock } = await platform();
  clock.advance(MINUTE);
  const challenge = await passkey.require(ada, purpose(), session);
  expect(challenge.toJSON()).toEqual({
    id: expect.any(String),
    method: 'passkey',
    expires_at: '2030-01-01T00:06:00.000Z',
    options: { challenge: expect.any(String) },
  });
  expect(await passkey.answer(challenge.id, device.prove(ada, challenge.options))).toMatchObject({
    success: true,
    aal: 'aal2',
  });
  expect((await sessions.find(cookieOf(session).id))?.raisedAt).toEqual({
    aal2: new Date(clock.now()),
    aal3: null,
  });
});

test('an answer fails on another challenge, and through another method', async () => {
  const { passkey, totp, device, session, login, verify, level } = await platform();
  const [own, other] = [
    await passkey.require(ada, purpose(), session),
    await passkey.require(ada, purpose(), await login()),
  ];
  const code = await totp.require(ada, purpose(), session);
  const results = [
    await passkey.answer(own.id, device.prove(ada, other.options)),
    await passkey.answer(own.id, RIGHT),
    await totp.answer(own.id, RIGHT),
    await passkey.answer(code.id, device.prove(ada, own.options)),
  ];
  expect(results).toMatchObject(Array(4).fill(FAILED));
  expect([code.options, verify.mock.calls, await level()]).toEqual([null, [], 'aal1']);
  expect((await passkey.answer(own.id, device.prove(ada, own.options))).success).toBe(true);
});

test.each([1, undefined])('a right answer fails when the store’s delete gives %j', async (result) => {
  const { challenges, session, guess, level } = await platform();
  Object.assign(challenges, { delete: async () => result });
  expect([await guess(RIGHT, ada, session), await level()]).toEqual([false, 'aal1']);
});

test('a right answer fails when the session is revoked while it is judged', async () => {
  const { sessions, session, verify, guess } = await platform();
  verify.mockImplementation(async () => (await sessions.revokeSession(session.id, 'stolen'), true));
  expect(await guess(RIGHT, ada, session)).toBe(false);
});

test('a challenge that was issued with no state fails on a factor that needs one', async () => {
  const { totp, sessions, challenges, clock, session } = await platform();
  const factor = { begin: vi.fn(), finish: vi.fn(async () => true) };
  const { id } = await totp.require(ada, purpose(), session);
  expect(
    await createStepUpFlow({ sessions, challenges, clock, factor, method: 'totp' }).complete({
      session,
      challengeId: id,
      payload: RIGHT,
    }),
  ).toMatchObject(FAILED);
});

test('the store never sees a session’s id, nor a challenge id that we could not have made', async () => {
  const { totp, challenges, session, guess } = await platform();
  const spies = (['put', 'get', 'increment', 'delete'] as const).map((member) =>
    vi.spyOn(challenges, member),
  );
  const seen = () => JSON.stringify(spies.map(({ mock }) => mock.calls));
  const near = `chl_${'0'.repeat(32)}`;
  for (const id of [undefined, [near], `${near}0`, `x${near}`, 'x'.repeat(1e6)] as any[])
    expect(await totp.answer(id, RIGHT)).toMatchObject(FAILED);
  expect(seen()).not.toMatch(/challenge|answers/);
  expect(await guess(RIGHT, ada, session)).toBe(true);
  expect(seen()).not.toContain(session.id);
});

test('an expired challenge fails unjudged, even if the store keeps it, and so does one that expires while it is judged', async () => {
  const { totp, challenges, session, clock, verify, level } = await platform();
  const { put } = challenges;
  vi.spyOn(challenges, 'put').mockImplementation((key, value) => put(key, value, Infinity));
  const { id } = await totp.require(ada, purpose(), session);
  verify.mockImplementation(async () => (clock.advance(5 * MINUTE), true));
  expect([await totp.answer(id, RIGHT), await totp.answer(id, RIGHT)]).toMatchObject([FAILED, FAILED]);
  expect([verify.mock.calls.length, await level()]).toEqual([1, 'aal1']);
});

describe('what begin gives', () => {
  async function begun(result: unknown) {
    const factor = {
      begin: async (): Promise<any> => result,
      finish: vi.fn(async () => true),
      verify: vi.fn(),
    };
    const { passkey, session } = await platform({ factor });
    return { passkey, factor, challenge: await passkey.require(ada, purpose(), session) };
  }

  test('is copied as JSON would, and its state goes to finish alone', async () => {
    const options = { hints: undefined, at: new Date(0), list: [undefined] };
    const { passkey, factor, challenge } = await begun({ options, state: 'the state' });
    expect(challenge.options).toStrictEqual({ at: '1970-01-01T00:00:00.000Z', list: [null] });
    expect(JSON.stringify(challenge)).not.toContain('the state');
    await passkey.answer(challenge.id, RIGHT);
    expect([factor.finish.mock.calls, factor.verify.mock.calls]).toEqual([[[ada, RIGHT, 'the state']], []]);
  });

  test.each<[string, unknown]>([
    ['factor.options: expected a plain object, got null', { state: 's' }],
    ['factor.options: expected a plain object, got array', { options: [], state: 's' }],
    ['factor.options: expected plain data', { options: { count: 1n }, state: 's' }],
    ['factor.state: expected a string, got undefined', { options: {} }],
  ])('is refused with "%s"', async (message, result) => {
    await expect(begun(result)).rejects.toThrow(message);
  });
});

test('require says why it issues no challenge', async () => {
  const { passkey, totp, session, sessions, login } = await platform();
  const stranger = new SubjectRef('user', 9);
  await expect(passkey.require(stranger, purpose(), await login(stranger))).rejects.toMatchObject({
    code: 'unsupported',
  });
  await expect(totp.require(ada, purpose('aal3'), session)).rejects.toMatchObject({
    code: 'unsupported',
    message: 'the method totp cannot prove aal3, which is above its maxAal',
  });
  await expect(totp.require(ada, purpose(), session.id as any)).rejects.toThrow(
    'session: expected a SessionRef',
  );
  await expect(totp.require(ada, { requiredAal: 'aal2' } as any, session)).rejects.toThrow(
    'purpose: expected',
  );
  await sessions.revokeSession(session.id, 'logout');
  await expect(totp.require(ada, purpose(), session)).rejects.toMatchObject({ code: 'invalid_value' });
});

test('onError is called for a factor that fails, and for no wrong answer', async () => {
  const { verify, errors, guess, guessWrong } = await platform();
  const down = new Error('down');
  await guessWrong(1);
  verify.mockRejectedValueOnce(down).mockResolvedValueOnce({ verified: true });
  expect([await guess(RIGHT), await guess(RIGHT)]).toEqual([false, false]);
  expect(errors).toMatchObject([down, { message: 'factor: expected true or false, got object' }]);

  const loud = await platform({ onError: () => expect.fail() });
  loud.verify.mockRejectedValue(down);
  expect(await loud.guess(RIGHT)).toBe(false);
});

test('a failure at any call of either store is reported, and raises nothing', async () => {
  let failAt = 0;
  for (let failed = true; failed; failAt++) {
    const { passkey, device, sessions, challenges, session, cookieOf, errors } = await platform();
    const { find } = sessions;
    let calls = 0;
    const members: [any, string[]][] = [
      [sessions, ['find', 'rotate', 'raise']],
      [challenges, ['put', 'get', 'increment', 'delete']],
    ];
    for (const [store, names] of members) {
      for (const [name, real] of names.map((one) => [one, store[one]]))
        store[name] = (...args: unknown[]) => (calls++ === failAt ? expect.fail('down') : real(...args));
    }
    const outcome = await passkey
      .require(ada, purpose(), session)
      .then(({ id, options }) => passkey.answer(id, device.prove(ada, options)))
      .then(
        ({ reason }) => reason === null || (reason === 'unavailable' && (errors[0] as Error).message),
        (error: unknown) => (error as Error).message,
      );
    failed = calls > failAt;
    expect([outcome, (await find(cookieOf(session).id))?.aal]).toEqual(
      failed ? ['down', 'aal1'] : [true, 'aal2'],
    );
  }
  expect(failAt).toBeGreaterThan(15);
});

test.each<[string, unknown, string]>([
  ['get', '{"state":"secret', 'challenges.get: expected a plain object, got string'],
  ['get', '{"subject":{"type":"user","id":"7"},"handle":"h"}', 'challenges.get.aal: expected one of'],
  ['increment', undefined, 'challenges.increment: expected an integer from 0, got undefined'],
])('a store whose %s gives %j has failed', async (member, result, message) => {
  const { totp, challenges, session, errors } = await platform();
  const { id } = await totp.require(ada, purpose(), session);
  Object.assign(challenges, { [member]: async (key: string) => (key.includes(id) ? result : null) });
  expect([(await totp.answer(id, RIGHT)).reason, errors]).toMatchObject([
    'unavailable',
    [{ message: expect.stringContaining(message) }],
  ]);
});

test.each<[string, unknown, string?]>([
  ['sessions', { find: () => null }],
  ['challenges', new Map()],
  ['factor', undefined],
  ['factor', { verify: () => null, begin: () => null }],
  ['factor', { verify: () => null, finish: () => null }],
  ['method', ''],
  ['maxAal', 'AAL2'],
  ['clock', 0],
  ['onError', 'log'],
  ['challengeTimeout', 0.5],
  ['maxAnswers', 101],
  ['guessLimits', []],
  ['guessLimits', [{ max: 0, seconds: 60 }], 'guessLimits.0.max'],
  ['beginLimits', [{ max: 1, seconds: 86_400_000 }], 'beginLimits.0.seconds'],
  ['verifier', {}],
])('the option %s is refused at once as %j', async (key, value, path = key) => {
  const { sessions, challenges, device } = await platform();
  expect(
    refusedPaths(() =>
      createStepUpFlow({ sessions, challenges, factor: device, method: 'passkey', [key]: value }),
    ),
  ).toEqual([path]);
});

test('an assurance provider gives a level only to the subject of a live session', async () => {
  const { sessions, session: first, cookieOf, guess } = await platform();
  const { currentAal } = createAssuranceProvider({ sessions });
  await guess(RIGHT, ada, first);
  const session = cookieOf(first);
  expect([await currentAal(ada, session), await currentAal(bob, session)]).toEqual(['aal2', 'aal1']);
  await sessions.revokeSession(session.id, 'logout');
  expect(await currentAal(ada, session)).toBe('aal1');
});

test('an assurance provider supports the levels up to maxAal, and rejects in an outage', async () => {
  const { sessions } = await platform();
  const levels = ['aal1', 'aal2', 'aal3', 'aal4'] as any[];
  const assurance = createAssuranceProvider({ sessions });
  expect(await Promise.all(levels.map(assurance.supports))).toEqual([true, true, false, false]);
  expect(
    await Promise.all(levels.map(createAssuranceProvider({ sessions, maxAal: 'aal3' }).supports)),
  ).toEqual([true, true, true, false]);
  const session = await sessions.start(ada, new SessionMeta({ aal: 'aal2' }));
  sessions.breakBackend();
  await expect(assurance.currentAal(ada, session)).rejects.toThrow('down');
  expect(refusedPaths(() => createAssuranceProvider({ sessions: {} as any }))).toEqual(['sessions']);
});

test.each([undefined, null, 'right', 7])('an answer of %j fails, unjudged and uncounted', async (payload) => {
  const { totp, session, verify, errors } = await platform({ maxAnswers: 1 });
  const { id } = await totp.require(ada, purpose(), session);
  expect((await totp.answer(id, payload as any)).success).toBe(false);
  expect([verify.mock.calls, errors]).toEqual([[], []]);
  expect((await totp.answer(id, RIGHT)).success).toBe(true);
});
