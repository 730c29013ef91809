import type { Clock, FactorVerifier, SubjectRef } from 'iam-contracts';
import { createGuardrails, verify } from 'otplib';

export interface TotpOptions {
  /** The subject's secret in base32, if they are enrolled. */
  readonly secretOf: (subject: SubjectRef) => Promise<string | null>;
  /**
   * Notes a time step as used, and says whether it is later than the subject's last. It must be atomic, as
   * `UPDATE factors SET last_step = $2 WHERE subject = $1 AND last_step < $2` is. otplib's `afterTimeStep` is not.
   */
  readonly claimStep: (subject: SubjectRef, step: number) => Promise<boolean>;
  readonly clock?: Clock;
}

const PERIOD = 30;
// Older services issued secrets of 80 bits. otplib wants 128, as a new one should have.
const guardrails = createGuardrails({ MIN_SECRET_BYTES: 10 });

/** Takes `{ code }`: the current code, or the one before it. It rejects when the stored secret is unusable. */
export function totpVerifier({ secretOf, claimStep, clock = Date }: TotpOptions): FactorVerifier {
  return {
    async verify(subject, payload) {
      // otplib throws on a code of another length.
      const token = (payload as typeof payload | null)?.code;
      if (typeof token !== 'string' || !/^\d{6}$/.test(token)) return false;
      const secret = await secretOf(subject);
      if (secret === null) return false;
      const epoch = Math.floor(clock.now() / 1000);
      const result = await verify({
        secret,
        token,
        epoch,
        period: PERIOD,
        guardrails,
        epochTolerance: [PERIOD, 0],
      });
      return result.valid && claimStep(subject, Math.floor(epoch / PERIOD) + result.delta);
    },
  };
}
