import type { Clock, FactorPayload } from 'iam-contracts';
import { createGuardrails, verify } from 'otplib';

const PERIOD = 30;
// Older services issued secrets of 80 bits. otplib asks for 128, as a new one should have.
const guardrails = createGuardrails({ MIN_SECRET_BYTES: 10 });

/** Returns the payload's code, or `null` if it has none of six digits. otplib would throw on any other. */
export function codeIn(payload: FactorPayload | null): string | null {
  const code = payload?.code;
  return typeof code === 'string' && /^\d{6}$/.test(code) ? code : null;
}

/** Returns the time step that a code belongs to, or `null` if it is wrong. The device may be one step off. */
export async function stepOf(code: string, secret: string, clock: Clock): Promise<number | null> {
  const epoch = Math.floor(clock.now() / 1000);
  const result = await verify({
    secret,
    token: code,
    epoch,
    period: PERIOD,
    guardrails,
    epochTolerance: PERIOD,
  });
  return result.valid ? Math.floor(epoch / PERIOD) + result.delta : null;
}
