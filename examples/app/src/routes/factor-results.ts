// Turns a result of `secondFactors` into a response, with a sentence for the user.
import type { Context } from 'hono';
import type { StepUpChallenge } from 'iam-contracts';
import type { FactorReason, FactorResult } from 'iam-contracts-adapters/factors';
import { renderSVG } from 'uqr';
import type { LoggedIn, Services } from '../services.js';
import { askToStepUp, OUTAGE, refuse } from './answers.js';

type Result = FactorResult & {
  readonly challenge?: StepUpChallenge | null;
  readonly codes?: readonly string[] | null;
};

const MESSAGES: Readonly<Partial<Record<FactorReason, string>>> = {
  invalid_request: 'That request is not valid.',
  session_ended: 'Log in first.',
  login_required: 'Log in again first.',
  expired: 'There were too many tries, or that request has expired. Start again.',
  not_found: 'There is no such factor.',
  not_enrolled: 'You have no such factor.',
  too_many_factors: 'Remove one of this kind first.',
  factors_changed: 'Your factors have changed since you began. Reload the page.',
};

const WRONG_ANSWERS: Readonly<Partial<Record<string, string>>> = {
  passkey: 'That passkey was not accepted.',
  totp: 'That code is wrong, or was already used. Check it, or wait for the next code.',
  recovery: 'That recovery code is wrong, or was already used.',
};

export async function send(
  c: Context<LoggedIn>,
  { auth, factors }: Services,
  result: Result,
): Promise<Response> {
  const { reason, status, retryAfter, newSession, challenge, codes } = result;
  // The old id is dead from here on, even if the call then failed.
  if (newSession !== null) c.header('Set-Cookie', auth.cookieFor(newSession));
  if (challenge) {
    const uri = challenge.options?.uri;
    return c.json({
      ...challenge.toJSON(),
      ...(typeof uri === 'string' && { qr: renderSVG(uri, { border: 4 }) }),
    });
  }
  if (reason === null) return codes ? c.json({ codes }) : c.body(null, 204);
  if (reason === 'step_up_required') return askToStepUp(c, factors, { status, headers: {} });
  if (retryAfter !== null) c.header('Retry-After', String(retryAfter));
  const message = reason === 'wrong_answer' ? WRONG_ANSWERS[c.req.param('method') ?? ''] : MESSAGES[reason];
  return refuse(c, status, retryAfter === null ? (message ?? OUTAGE) : lockedFor(retryAfter), {
    reason,
    codes,
  });
}

function lockedFor(seconds: number): string {
  const wait = seconds > 7200 ? `${Math.ceil(seconds / 3600)} hours` : `${Math.ceil(seconds / 60)} minutes`;
  return `After too many tries, this is locked for up to ${wait}. Wait, or use another factor.`;
}
