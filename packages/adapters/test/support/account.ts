// One user's second factors, and the browsers that hold their sessions.
import { SessionMeta, SubjectRef, type SessionRef } from 'iam-contracts';
import { ManualClock, MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { secondFactors, type FactorResult, type SecondFactorsOptions } from 'iam-contracts-adapters/factors';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { memoryFactorStore, totpMethod } from 'iam-contracts-adapters/totp';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { vi } from 'vitest';
import { newCipher } from './enrol.js';
import type { Stores } from './members.js';
import { codeOf } from './totp.js';

export const ORIGIN = 'https://shop.example';
export type Method = 'totp' | 'passkey';
/** Answers the options of a step-up. */
export type Prover = (options: any) => unknown;

export const inMemory = (clock: ManualClock): Stores => ({
  sessions: new MemorySessionRegistry({ clock }),
  challenges: new MemoryChallengeStore({ clock }),
  factors: memoryFactorStore(),
});

export function account(
  open: (clock: ManualClock) => Stores = inMemory,
  more: Partial<SecondFactorsOptions> = {},
  cipher = newCipher(),
) {
  const [clock, subject] = [new ManualClock(), new SubjectRef('user', crypto.randomUUID())];
  const stores = open(clock);
  // Copies, so that a test can replace a member.
  const [sessions, challenges, store] = [
    { ...stores.sessions },
    { ...stores.challenges },
    { ...stores.factors },
  ];
  const [onEvent, onError] = [vi.fn(), vi.fn()];
  const methods = {
    totp: totpMethod({ store, issuer: 'Shop', cipher, clock, onError }),
    passkey: passkeyMethod({ store, rpName: 'Shop', origin: ORIGIN }),
  };
  const factors = secondFactors({
    sessions,
    challenges,
    methods,
    hasOtherFactor: null,
    clock,
    onEvent,
    onError,
    ...more,
  });

  /** It keeps its cookie up to date. */
  function browserWith(first: SessionRef) {
    const keep = <Result extends FactorResult>(result: Result) => (
      (browser.session = result.newSession ?? browser.session),
      result
    );
    const browser = {
      session: first,
      aal: async () => (await stores.sessions.find(browser.session.id))?.aal ?? null,
      /** Begins an enrolment. `finish` answers it, and `prove` is the new device. */
      async beginEnrolment(method: Method) {
        const begun = await factors.beginEnrolment(browser.session, { method });
        const [device, options] = [authenticator(ORIGIN), begun.challenge?.options as any];
        const prove: Prover = (given) =>
          method === 'totp' ? codeOf(options.secret, clock.now()) : device.get(given);
        const finish = async (change = {}) => {
          if (!begun.success) return { ...begun, codes: null };
          const payload = method === 'totp' ? await prove(null) : device.create(options);
          return keep(
            await factors.completeEnrolment(browser.session, {
              method,
              challengeId: begun.challenge.id,
              payload,
              ...change,
            }),
          );
        };
        return { begun, finish, prove };
      },
      async enrol(method: Method, change = {}) {
        const { finish, prove } = await browser.beginEnrolment(method);
        return { ...(await finish(change)), prove };
      },
      async stepUp(method: string, prove: Prover) {
        const begun = await factors.beginStepUp(browser.session, { method });
        if (!begun.success) return { ...begun, codes: null };
        const payload = await prove(begun.challenge.options);
        return keep(
          await factors.completeStepUp(browser.session, { method, challengeId: begun.challenge.id, payload }),
        );
      },
      recover: (code: string) => browser.stepUp('recovery', () => ({ code })),
      list: async () => (await factors.list(browser.session)).factors!,
      remove: (id: string) => factors.remove(browser.session, { id }),
    };
    return browser;
  }

  const logIn = async (meta = {}) =>
    browserWith(await stores.sessions.start(subject, new SessionMeta({ idleTimeout: 43_200, ...meta })));
  const events = () => onEvent.mock.calls.splice(0).map(([{ type, method }]) => `${type} ${method}`);
  return {
    clock,
    subject,
    stores,
    sessions,
    challenges,
    store,
    factors,
    logIn,
    browserWith,
    events,
    onEvent,
    onError,
  };
}
