import { randomBytes } from 'node:crypto';
import { SessionMeta, SessionRef, SubjectRef } from 'iam-contracts';
import { createAuthenticator, createGuard } from 'iam-contracts/guard';
import {
  MemoryAuthorizationEngine,
  MemoryChallengeStore,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { memoryFactorStore } from 'iam-contracts-adapters/totp';
import { generate } from 'otplib';
import { expect, test } from 'vitest';
import { extract } from './manual.js';

const folder = extract('second-factors');
const [{ setUp }, { answer }, { finishLogin }] = await Promise.all(
  ['second-factors', 'factor-routes', 'first-login'].map((name) => import(`${folder}/${name}.ts`)),
);

test('with a second factor at login, a user enrols, steps up with the next code, and later logs in with a recovery code', async () => {
  const sessions = new MemorySessionRegistry();
  const factors = setUp(sessions, new MemoryChallengeStore(), memoryFactorStore(), randomBytes(32));
  const guard = createGuard({ engine: new MemoryAuthorizationEngine() });
  const auth = createAuthenticator({ guard, sessions, origins: [], needsSecondFactor: factors.hasFactor });
  let cookie = '';
  const request = (action: string, body: unknown = {}) =>
    new Request(`https://shop.example/factors/${action}`, {
      method: 'POST',
      headers: { cookie },
      body: JSON.stringify(body),
    });
  const logIn = async () =>
    (cookie = (await auth.logIn(request(''), new SubjectRef('user', 7), new SessionMeta())).setCookie!);
  const refusal = async () => (await auth.authenticate(request(''))).refusal?.reason;
  async function post(action: string, body?: unknown) {
    const response = await answer(auth, factors, request(action, body));
    cookie = response.headers.get('set-cookie') ?? cookie;
    return response.json().catch(() => response.status);
  }

  expect([await post('list'), await logIn().then(refusal), await post('reset')]).toEqual([
    401,
    undefined,
    404,
  ]);
  const { challenge } = await post('beginEnrolment', { method: 'totp' });
  const codeIn = (seconds: number) =>
    generate({ secret: challenge.options.secret, epoch: Math.floor(Date.now() / 1000) + seconds });
  const { codes } = await post('completeEnrolment', {
    method: 'totp',
    challengeId: challenge.id,
    payload: { code: await codeIn(0) },
  });
  expect(await refusal()).toBe('step_up');
  cookie = auth.cookieFor(
    (await finishLogin(factors, new SessionRef(/=(\w+)/.exec(cookie)![1]!), await codeIn(30))).newSession,
  );
  expect([await refusal(), await logIn().then(refusal)]).toEqual([undefined, 'step_up']);
  const challengeId = (await post('beginStepUp', { method: 'recovery' })).challenge.id;
  await post('completeStepUp', { method: 'recovery', challengeId, payload: { code: codes[0] } });
  expect(await refusal()).toBeUndefined();
});
