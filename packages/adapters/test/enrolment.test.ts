import { SessionMeta, StepUpPurpose, SubjectRef, type Aal } from 'iam-contracts';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { ManualClock, MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { memoryFactorStore, totpMethod, type FactorStore } from 'iam-contracts-adapters/totp';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { describe, expect, test } from 'vitest';
import { newCipher } from './support/enrol.js';
import { codeOf } from './support/totp.js';

const ada = new SubjectRef('user', 7);
const origin = 'https://shop.example';
const OTHER = { id: 'other', method: 'sms', createdAt: null, data: {} };
const purpose = (requiredAal?: Aal) => new StepUpPurpose({ action: 'enrol', requiredAal });

describe.each(['totp', 'passkey'])('enrolling with %s', (name) => {
  async function start({
    store = memoryFactorStore(),
    ...options
  }: { store?: FactorStore; maxStepUpAge?: number } = {}) {
    const clock = new ManualClock();
    const stores = {
      sessions: new MemorySessionRegistry({ clock }),
      challenges: new MemoryChallengeStore({ clock }),
    };
    const method =
      name === 'totp'
        ? totpMethod({ store, issuer: 'Shop', cipher: newCipher(), clock })
        : passkeyMethod({ store, rpName: 'Shop', origin, clock });
    const flow = method.enrolmentFlow({ ...stores, ...options });
    const login = (aal?: Aal) => stores.sessions.start(ada, new SessionMeta({ aal }));
    const answerTo = async (given: any) =>
      name === 'totp' ? codeOf(given.secret, clock.now()) : authenticator(origin).create(given);
    return { ...stores, clock, store, method, flow, login, answerTo };
  }

  test('the first factor needs no step-up, and does not raise the session', async () => {
    const { flow, login, answerTo, sessions, store } = await start();
    const session = await login();
    const { id, options } = await flow.require(ada, purpose(), session);
    const { success, newSession } = await flow.complete({
      session,
      challengeId: id,
      payload: await answerTo(options),
    });
    expect([success, (await sessions.find(newSession!.id))!.aal, await store.list(ada)]).toMatchObject([
      true,
      'aal1',
      [{ method: name }],
    ]);
  });

  test.each<[Aal, Aal | undefined, number, boolean]>([
    ['aal1', undefined, 0, false],
    ['aal1', 'aal1', 0, false],
    ['aal2', undefined, 60, true],
    ['aal2', undefined, 61, false],
    ['aal2', 'aal3', 0, false],
    ['aal3', 'aal3', 0, true],
  ])(
    'beside a factor of another kind, a session at %s with a purpose of %s may begin after %i s: %s',
    async (aal, required, seconds, may) => {
      const { flow, login, store, clock } = await start({ maxStepUpAge: 60 });
      await store.add(ada, OTHER, 0);
      const session = await login(aal);
      clock.advance(seconds * 1000);
      const result = await flow.require(ada, purpose(required), session).catch((error: unknown) => error);
      expect(result).toMatchObject(may ? { method: `new ${name}` } : { reason: 'step_up_required' });
    },
  );

  test('a step-up is recent for five minutes by default', async () => {
    const { flow, login, store, clock } = await start();
    await store.add(ada, OTHER, 0);
    const session = await login('aal2');
    clock.advance(300_000);
    await flow.require(ada, purpose(), session);
    clock.advance(1);
    await expect(flow.require(ada, purpose(), session)).rejects.toMatchObject({ reason: 'step_up_required' });
  });

  test('a first factor that arrives while an enrolment begins stops it', async () => {
    const inner = memoryFactorStore();
    const list: FactorStore['list'] = (subject) =>
      inner.list(subject).finally(() => void inner.add(ada, OTHER, 0));
    const { flow, login } = await start({ store: { ...inner, list } });
    await expect(flow.require(ada, purpose(), await login())).rejects.toMatchObject({
      reason: 'step_up_required',
    });
  });

  test('another subject’s step-up does not count', async () => {
    const { flow, sessions } = await start();
    const session = await sessions.start(new SubjectRef('user', 8), new SessionMeta({ aal: 'aal2' }));
    await expect(flow.require(ada, purpose(), session)).rejects.toMatchObject({ reason: 'session_ended' });
  });

  test('an enrolment that is run as an ordinary step-up cannot raise the session', async () => {
    const { sessions, challenges, method, login } = await start();
    const flow = createStepUpFlow({ sessions, challenges, method: 'new', factor: method.enrolment });
    await expect(flow.require(ada, purpose(), await login())).rejects.toThrow(
      'an enrolment cannot prove aal2',
    );
  });

  test('an unknown option is an error', async () => {
    await expect(start({ maxAal: 'aal2' } as any)).rejects.toThrow('maxAal: expected one of the options');
  });
});
