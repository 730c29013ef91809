import {
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
  type Aal,
  type FactorPayload,
  type SessionRef,
} from 'iam-contracts';
import { createStepUpProvider, type CreateStepUpProviderOptions } from 'iam-contracts/step-up';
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
export async function platform(options: Partial<CreateStepUpProviderOptions> = {}) {
  const clock = new ManualClock();
  const sessions = new MemorySessionRegistry({ clock });
  const challenges = new MemoryChallengeStore({ clock });
  const verify = vi.fn(async (_: SubjectRef, { code }: FactorPayload): Promise<any> => code === 'right');
  const device = new MemoryChallengeFactor({ enrolled: [ada, bob] });
  const errors: unknown[] = [];
  const shared = { sessions, challenges, clock, onError: (error: unknown) => errors.push(error) };
  const totp = createStepUpProvider({ ...shared, method: 'totp', factor: { verify }, ...options });
  const passkey = createStepUpProvider({
    ...shared,
    method: 'passkey',
    factor: device,
    maxAal: 'aal3',
    ...options,
  });
  const login = (subject = ada) =>
    sessions.start(subject, new SessionMeta({ idleTimeout: 1e7, absoluteTimeout: 1e7 }));
  const session = await login();

  /** Answers a new code challenge. */
  async function guess(payload: FactorPayload, subject = ada, within?: SessionRef) {
    const { id } = await totp.require(subject, purpose(), within ?? (await login(subject)));
    return (await totp.verify(id, payload)).success;
  }
  async function guessWrong(times: number) {
    for (let count = 0; count < times; count++) await guess(WRONG);
  }
  const level = async () => (await sessions.find(session.id))?.aal;
  return { ...shared, verify, device, errors, totp, passkey, login, session, guess, guessWrong, level };
}
