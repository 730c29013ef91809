import { createAssuranceProvider } from 'iam-contracts/step-up';
import { expect, test } from 'vitest';
import { ada, bob, MINUTE, platform, purpose, RIGHT } from './platform.js';

test('require tells an ended or foreign session from a malformed call', async () => {
  const { totp, sessions, session } = await platform();
  const ended = { code: 'invalid_value', reason: 'session_ended' };
  await expect(totp.require(bob, purpose(), session)).rejects.toMatchObject(ended);
  await sessions.revokeSession(session.id, 'logout');
  await expect(totp.require(ada, purpose(), session)).rejects.toMatchObject(ended);
  await expect(totp.require(ada, purpose(), null as any)).rejects.not.toHaveProperty('reason');
});

test('a lock says how long it can last, by the longest window that is full', async () => {
  const { clock, guess, guessWrong } = await platform();
  for (let window = 1; window <= 10; window++) {
    await guessWrong(10);
    await expect(guess(RIGHT)).rejects.toMatchObject({
      code: 'limit_exceeded',
      reason: 'locked',
      retryAfter: window < 10 ? 900 : 86_400,
    });
    clock.advance(15 * MINUTE);
  }
});

test('too many challenges are told from a lock', async () => {
  const { passkey, session } = await platform({ beginLimits: [{ max: 1, seconds: 60 }] });
  await passkey.require(ada, purpose(), session);
  await expect(passkey.require(ada, purpose(), session)).rejects.toMatchObject({
    code: 'limit_exceeded',
    reason: 'too_many_challenges',
    retryAfter: 60,
  });
});

test.each([
  ['challenges', 'increment', '1'],
  ['challenges', 'increment', -1],
  ['challenges', 'get', 'no JSON, and no count'],
  ['challenges', 'get', undefined],
  ['sessions', 'find', { subject: 'user:7' }],
  ['sessions', 'find', true],
  ['sessions', 'raise', { subject: ada, handle: 'h', aal: 2 }],
  ['device', 'begin', null],
  ['device', 'begin', { options: {}, state: 7 }],
] as const)('when %s.%s returns %j, the reason is adapter_failed', async (adapter, member, result) => {
  const parts = await platform();
  const { passkey, device, session, errors } = parts;
  const { id, options } = await passkey.require(ada, purpose(), session);
  Object.assign(parts[adapter], { [member]: async () => result });
  await passkey.answer(id, device.prove(ada, options));
  await passkey.require(ada, purpose(), session).catch((error: unknown) => errors.push(error));
  expect(errors[0]).toMatchObject({ code: 'invalid_value', reason: 'adapter_failed' });
});

test('a malformed verdict or session is reported as adapter_failed too', async () => {
  const { verify, guess, errors, session } = await platform();
  verify.mockResolvedValue('yes');
  expect([await guess(RIGHT), errors]).toMatchObject([false, [{ reason: 'adapter_failed' }]]);
  const { currentAal } = createAssuranceProvider({
    sessions: { find: async (): Promise<any> => ({ subject: ada }) },
  });
  await expect(currentAal(ada, session)).rejects.toMatchObject({ reason: 'adapter_failed' });
});

test('a store whose delete returns a number of rows fails the answer, and onError is told why', async () => {
  const { challenges, guess, errors } = await platform();
  Object.assign(challenges, { delete: async () => 1 });
  expect([await guess(RIGHT), errors]).toMatchObject([false, [{ reason: 'adapter_failed' }]]);
});
