import { expect, test, vi } from 'vitest';
import { ada, bob, MINUTE, platform, purpose, RIGHT, WRONG } from './platform.js';

const LOCKED = { code: 'limit_exceeded' };
const times = <T>(count: number, call: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => call(index)));

test.each([
  [{}, 5],
  [{ maxAnswers: 2 }, 2],
])('with %j, a challenge takes %i answers', async (options, most) => {
  for (const wrong of [most - 1, most]) {
    const { totp, session, verify } = await platform(options);
    const { id } = await totp.require(ada, purpose(), session);
    await times(wrong, () => totp.answer(id, WRONG));
    expect((await totp.answer(id, RIGHT)).success).toBe(wrong < most);
    expect(verify).toHaveBeenCalledTimes(most);
  }
});

test('ten wrong answers lock the method across sessions, for the rest of 15 minutes', async () => {
  const { totp, session, clock, verify, guess, guessWrong } = await platform();
  await guessWrong(1);
  clock.advance(14 * MINUTE);
  const { id } = await totp.require(ada, purpose(), session);
  await guessWrong(9);
  clock.advance(MINUTE - 1);
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
  expect((await times(20, () => totp.answer(id, RIGHT))).some(({ success }) => success)).toBe(false);
  expect(verify).toHaveBeenCalledTimes(10);
  clock.advance(1);
  // The answers that were not judged have not spent the challenge either.
  expect((await totp.answer(id, RIGHT)).success).toBe(true);
});

test('100 wrong answers lock the method for the rest of a day', async () => {
  const { clock, guess, guessWrong } = await platform();
  for (let window = 0; window < 10; window++) {
    await guessWrong(10);
    clock.advance(15 * MINUTE);
  }
  clock.advance((24 * 60 - 150) * MINUTE - 1);
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
  clock.advance(1);
  expect(await guess(RIGHT)).toBe(true);
});

test.each([
  [{}],
  [
    {
      guessLimits: [
        { max: 100, seconds: 86_400 },
        { max: 10, seconds: 900 },
      ],
    },
  ],
])(
  'with %j, ten of 200 guesses that race are judged, and the rest do not use up the day',
  async (options) => {
    const { totp, session, clock, verify, guess } = await platform(options);
    // On one session the answers keep step, so that all pass the check for a lock before any is counted.
    const open = await times(40, () => totp.require(ada, purpose(), session));
    await times(200, (index) => totp.answer(open[index % 40]!.id, WRONG));
    expect(verify).toHaveBeenCalledTimes(10);
    clock.advance(15 * MINUTE);
    expect(await guess(RIGHT)).toBe(true);
  },
);

test('an answer stays counted when the factor throws', async () => {
  const { verify, guess, guessWrong } = await platform();
  verify.mockRejectedValue(new Error('down'));
  await guessWrong(10);
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
});

test('nine wrong codes between each two of the owner’s step-ups end at the day’s limit', async () => {
  const { guess, guessWrong, verify } = await platform();
  for (let round = 0; round < 11; round++) {
    await guessWrong(9);
    expect(await guess(RIGHT)).toBe(true);
  }
  await expect(guessWrong(2)).rejects.toMatchObject({ reason: 'locked', retryAfter: 86_400 });
  expect(verify.mock.calls.filter(([, { code }]) => code === 'wrong')).toHaveLength(100);
});

test('successes never lock their owner, and buy no guesses in the next window', async () => {
  const guessLimits = [
    { max: 5, seconds: 60 },
    { max: 3, seconds: 3600 },
  ];
  const { guess, guessWrong, clock } = await platform({ guessLimits });
  await guessWrong(1);
  clock.advance(59 * MINUTE);
  for (let round = 0; round < 20; round++) expect(await guess(RIGHT)).toBe(true);
  clock.advance(MINUTE);
  await guessWrong(3);
  await expect(guess(RIGHT)).rejects.toMatchObject({ reason: 'locked' });
});

test('a success clears a window that is longer than a day', async () => {
  const { guess, guessWrong } = await platform({
    guessLimits: [
      { max: 10, seconds: 900 },
      { max: 3, seconds: 86_401 },
    ],
  });
  for (let round = 0; round < 3; round++) {
    await guessWrong(2);
    expect(await guess(RIGHT)).toBe(true);
  }
});

test('a session may ask for 100 code challenges in 15 minutes, and no other session pays for it', async () => {
  const { totp, session, guess, clock } = await platform();
  const ask = () => totp.require(ada, purpose(), session);
  for (let count = 0; count < 100; count++) await ask();
  await expect(ask()).rejects.toMatchObject({ reason: 'too_many_challenges', retryAfter: 900 });
  expect(await guess(RIGHT)).toBe(true);
  clock.advance(15 * MINUTE);
  expect((await ask()).method).toBe('totp');
});

test('a locked method leaves other methods and subjects open, and their successes leave it locked', async () => {
  const { passkey, device, session, guess, guessWrong } = await platform();
  await guessWrong(10);
  const { id, options } = await passkey.require(ada, purpose(), session);
  expect((await passkey.answer(id, device.prove(ada, options))).success).toBe(true);
  expect(await guess(RIGHT, bob)).toBe(true);
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
});

test('an attacker who was logged out cannot lock the owner out', async () => {
  const { totp, sessions, login, verify, guess } = await platform();
  const stolen = await login();
  const open = await times(10, () => totp.require(ada, purpose(), stolen));
  await sessions.revokeSession(stolen.id, 'stolen');
  await times(50, (index) => totp.answer(open[index % 10]!.id, WRONG));
  expect(verify).not.toHaveBeenCalled();
  expect(await guess(RIGHT)).toBe(true);
});

test('begin runs ten times in 15 minutes, even in a race, until a success', async () => {
  const { passkey, device, session, login, clock, totp } = await platform();
  const begin = vi.spyOn(device, 'begin');
  const ask = () => passkey.require(ada, purpose(), session);
  const flood = async () => {
    begin.mockClear();
    const settled = await Promise.allSettled(Array.from({ length: 30 }, ask));
    expect(begin).toHaveBeenCalledTimes(10);
    expect(settled.flatMap((one) => (one.status === 'rejected' ? [one.reason] : []))).toMatchObject(
      Array(20).fill(LOCKED),
    );
    return settled.find((one) => one.status === 'fulfilled')!.value;
  };
  const { id, options } = await flood();
  await passkey.require(bob, purpose(), await login(bob));
  await passkey.answer(id, device.prove(ada, options));
  await flood();
  clock.advance(15 * MINUTE - 1);
  await expect(ask()).rejects.toMatchObject(LOCKED);
  clock.advance(1);
  await flood();
  // A verifier sends nothing.
  expect(await times(30, () => totp.require(ada, purpose(), session))).toHaveLength(30);
});

test('the limits are options', async () => {
  const { passkey, session, clock, guess, guessWrong } = await platform({
    challengeTimeout: 30,
    guessLimits: [{ max: 2, seconds: 60 }],
    beginLimits: [{ max: 1, seconds: 60 }],
  });
  expect((await passkey.require(ada, purpose(), session)).expiresAt.getTime()).toBe(clock.now() + 30_000);
  await guessWrong(2);
  await expect(passkey.require(ada, purpose(), session)).rejects.toMatchObject(LOCKED);
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
  clock.advance(MINUTE);
  expect(await guess(RIGHT)).toBe(true);
});

test('the manual’s recipe locks after 100 wrong answers in a row, however slow, until their count is deleted', async () => {
  const { clock, challenges, guess, guessWrong } = await platform({
    guessLimits: [{ max: 100, seconds: 34_560_000 }],
  });
  for (let day = 0; day < 100; day++) {
    await guessWrong(1);
    clock.advance(24 * 60 * MINUTE);
  }
  await expect(guess(RIGHT)).rejects.toMatchObject(LOCKED);
  await challenges.delete(JSON.stringify(['guesses', 'totp', String(ada), 100, 34_560_000]));
  expect(await guess(RIGHT)).toBe(true);
});

test('wrong answers never lock an unguessable factor, though each challenge still accepts five', async () => {
  const factor = { verify: async (_, { code }) => code === 'right', unguessable: true };
  const { totp, session, guess, guessWrong } = await platform({ factor });
  await guessWrong(101);
  const { id } = await totp.require(ada, purpose(), session);
  await times(5, () => totp.answer(id, WRONG));
  expect([(await totp.answer(id, RIGHT)).reason, await guess(RIGHT)]).toEqual(['expired', true]);
});

test.each([
  [true, 'fulfilled'],
  [undefined, 'rejected'],
  ['true', 'rejected'],
])('with unguessable: %j, a challenge after ten in another session is %s', async (unguessable, status) => {
  const factor = { begin: async () => ({ options: {}, state: 'x' }), finish: async () => false, unguessable };
  const { passkey, session, login } = await platform({ factor } as object);
  const other = await login();
  await times(10, () => passkey.require(ada, purpose(), other));
  const results = await Promise.allSettled(
    [other, session].map((from) => passkey.require(ada, purpose(), from)),
  );
  expect(results.map((result) => result.status)).toEqual(['rejected', status]);
});
