import type { Clock, SubjectRef } from 'iam-contracts';
import { generate, generateSecret } from 'otplib';
import { memoryFactorStore } from '../../src/factor-store.js';
import { totpVerifier } from '../../src/totp-verifier.js';

/** The verifier, with the subjects' authenticator apps. */
export function totp(
  clock: Clock = Date,
  stored = { secrets: new Map<string, string>(), counters: memoryFactorStore() },
) {
  const { secrets, counters } = stored;
  return {
    ...totpVerifier({
      clock,
      secretOf: async (subject) => secrets.get(String(subject)) ?? null,
      claimStep: (subject, step) => counters.advance(subject, 'totp', step),
    }),
    stored,
    async prove(subject: SubjectRef, device = clock) {
      const secret = secrets.get(String(subject)) ?? generateSecret();
      secrets.set(String(subject), secret);
      return { code: await generate({ secret, epoch: Math.floor(device.now() / 1000) }) };
    },
  };
}
