// The two requests of a step-up or an enrolment: one asks for a challenge, and one answers it.
import type { Context } from 'hono';
import {
  ContractError,
  StepUpPurpose,
  type Aal,
  type FactorPayload,
  type StepUpProvider,
} from 'iam-contracts';
import { renderSVG } from 'uqr';
import type { LoggedIn, Services } from '../services.js';
import { OUTAGE, refuse } from './answers.js';
import { fields } from './request.js';

export async function challenge(
  c: Context<LoggedIn>,
  flow: StepUpProvider | undefined,
  requiredAal: Aal,
): Promise<Response> {
  if (flow === undefined) return refuse(c, 404, 'There is no such method.');
  const purpose = new StepUpPurpose({ action: 'shop', requiredAal });
  try {
    const begun = await flow.require(c.var.info.subject, purpose, c.var.session);
    const uri = begun.options?.uri;
    return c.json({
      ...begun.toJSON(),
      ...(typeof uri === 'string' && { qr: renderSVG(uri, { border: 4 }) }),
    });
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    if (error.retryAfter !== undefined) return locked(c, error.retryAfter);
    if (error.reason === 'session_ended') return refuse(c, 401, 'Log in first.');
    if (error.reason === 'step_up_required') return refuse(c, 403, 'Step up first.');
    if (error.reason === 'too_many_factors') return refuse(c, 409, 'Remove one of this kind first.');
    if (error.code === 'unsupported') return refuse(c, 400, 'You cannot use that factor here.');
    throw error;
  }
}

export async function answer(
  c: Context<LoggedIn>,
  auth: Services['auth'],
  flow: StepUpProvider | undefined,
): Promise<Response> {
  if (flow === undefined) return refuse(c, 404, 'There is no such method.');
  const { id, payload } = await fields(c);
  if (typeof id !== 'string' || typeof payload !== 'object' || payload === null)
    return refuse(c, 400, 'Send an id and a payload.');
  const { success, reason, newSession, retryAfter } = await flow.complete({
    session: c.var.session,
    challengeId: id,
    payload: payload as FactorPayload,
  });
  // The old id is dead from here on, even if the step-up then failed.
  if (newSession !== null) c.header('Set-Cookie', auth.cookieFor(newSession));
  if (success) return c.body(null, 204);
  if (retryAfter !== null) return locked(c, retryAfter);
  if (reason === 'session_ended') return refuse(c, 401, 'Log in first.');
  if (reason === 'expired') return c.json({ reason, message: 'That request has expired. Start again.' }, 403);
  if (reason !== 'wrong_answer') return refuse(c, 503, OUTAGE);
  const message =
    'code' in payload
      ? 'That code is wrong, or was already used. Check it, or wait for the next code.'
      : 'That passkey was not accepted.';
  return c.json({ reason, message }, 403);
}

function locked(c: Context, seconds: number): Promise<Response> {
  const wait = seconds > 7200 ? `${Math.ceil(seconds / 3600)} hours` : `${Math.ceil(seconds / 60)} minutes`;
  c.header('Retry-After', String(seconds));
  return refuse(
    c,
    429,
    `After too many tries, this is locked for up to ${wait}. Wait, or use another factor.`,
  );
}
