import type { Clock, SubjectRef } from 'iam-contracts';
import { totpVerifier } from 'iam-contracts-adapters/totp';
import { generate, generateSecret } from 'otplib';

/** What an authenticator app shows. */
export const codeOf = async (secret: string, time: number) => ({
  code: await generate({ secret, epoch: Math.floor(time / 1000) }),
});

/** The verifier, with the subjects' authenticator apps. */
export function totp(
  clock: Clock = Date,
  stored = { secrets: new Map<string, string>(), steps: new Map<string, number>() },
) {
  const { secrets, steps } = stored;
  return {
    ...totpVerifier({
      clock,
      secretOf: async (subject) => secrets.get(String(subject)) ?? null,
      claimStep: async (subject, step) =>
        step > (steps.get(String(subject)) ?? -1) && Boolean(steps.set(String(subject), step)),
    }),
    stored,
    prove(subject: SubjectRef, device = clock) {
      const secret = secrets.get(String(subject)) ?? generateSecret();
      secrets.set(String(subject), secret);
      return codeOf(secret, device.now());
    },
  };
}
