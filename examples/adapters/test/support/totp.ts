import type { Clock, SubjectRef } from 'iam-contracts';
import { generate, generateSecret } from 'otplib';
import { totpVerifier } from '../../src/totp-verifier.js';

/** The verifier, with the subjects' authenticator apps. */
export function totp(clock: Clock = Date) {
  const [secrets, steps] = [new Map<string, string>(), new Map<string, number>()];
  return {
    ...totpVerifier({
      clock,
      secretOf: async (subject) => secrets.get(String(subject)) ?? null,
      claimStep: async (subject, step) =>
        step > (steps.get(String(subject)) ?? 0) && Boolean(steps.set(String(subject), step)),
    }),
    async prove(subject: SubjectRef) {
      const secret = secrets.get(String(subject)) ?? generateSecret();
      secrets.set(String(subject), secret);
      return { code: await generate({ secret, epoch: Math.floor(clock.now() / 1000) }) };
    },
  };
}
