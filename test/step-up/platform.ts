import {
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
  type Aal,
  type FactorPayload,
  type SessionRef,
  type StepUpProvider,
} from 'iam-contracts';
import { createStepUpFlow, type CreateStepUpFlowOptions } from 'iam-contracts/step-up';
import {
  ManualClock,
  MemoryChallengeFactor,
  MemoryChallengeStore,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { vi } from 'vitest';

export const [ada, bob] = [new SubjectRef('user', 7), new SubjectRef('user', 8)];
export const [RIGHT, WRONG] = [{ code: 'right' }, { code: 'wrong' }];
export const MINUTE = 60_000;
export const purpose = (requiredAal: Aal = 'aal2') => new StepUpPurpose({ action: 'refund', requiredAal });

/** A code and a passkey over one pair of stores, with a session of Ada that outlives every test. */
export async function platform(options: Partial<CreateStepUpFlowOptions> = {}) {
  const clock = new ManualClock();
  const sessions = new MemorySessionRegistry({ clock });
  const challenges = new MemoryChallengeStore({ clock });
  const verify = vi.fn(async (_: SubjectRef, { code }: FactorPayload): Promise<any> => code === 'right');
  const device = new MemoryChallengeFactor({ enrolled: [ada, bob] });
  const errors: unknown[] = [];
  const shared = { sessions, challenges, clock, onError: (error: unknown) => errors.push(error) };
  const login = (subject = ada) =>
    sessions.start(subject, new SessionMeta({ idleTimeout: 1e7, absoluteTimeout: 1e7 }));
  const session = await login();

  const [cookies, askers] = [new Map<SessionRef, SessionRef>(), new Map<string, SessionRef>()];
  const cookieOf = (first: SessionRef) => cookies.get(first) ?? first;
  /** Calls a provider as a browser does. The session that asked gives the answer, and always sends its latest id. */
  const inBrowser = (provider: StepUpProvider) => ({
    async require(subject: SubjectRef, why: StepUpPurpose, from: SessionRef) {
      const challenge = await provider.require(subject, why, cookieOf(from));
      askers.set(challenge.id, from);
      return challenge;
    },
    async answer(challengeId: string, payload: FactorPayload) {
      const from = askers.get(challengeId) ?? session;
      const result = await provider.complete({ session: cookieOf(from), challengeId, payload });
      if (result.newSession !== null) cookies.set(from, result.newSession);
      return result;
    },
  });
  const totp = inBrowser(createStepUpFlow({ ...shared, method: 'totp', factor: { verify }, ...options }));
  const passkey = inBrowser(
    createStepUpFlow({ ...shared, method: 'passkey', factor: device, maxAal: 'aal3', ...options }),
  );

  /** Answers a new code challenge. */
  async function guess(payload: FactorPayload, subject = ada, within?: SessionRef) {
    const { id } = await totp.require(subject, purpose(), within ?? (await login(subject)));
    return (await totp.answer(id, payload)).success;
  }
  async function guessWrong(times: number) {
    for (let count = 0; count < times; count++) await guess(WRONG);
  }
  const level = async () => (await sessions.find(cookieOf(session).id))?.aal;
  return {
    ...shared,
    verify,
    device,
    errors,
    totp,
    passkey,
    login,
    session,
    cookieOf,
    guess,
    guessWrong,
    level,
  };
}
