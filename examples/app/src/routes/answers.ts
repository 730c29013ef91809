// How the routes say no.
import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Verdict } from 'iam-contracts/guard';
import { loginPage, messagePage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';

export const OUTAGE = 'The shop cannot answer right now. Try again in a moment.';

/** Returns a page for a browser that navigates, and JSON with `more` for a script. */
export async function refuse(
  c: Context,
  status: 400 | 401 | 403 | 404 | 409 | 429 | 503,
  message: string,
  more: object = {},
): Promise<Response> {
  if (status === 401) c.header('WWW-Authenticate', 'Bearer realm="shop"');
  if (c.req.header('accept')?.includes('text/html') !== true) return c.json({ message, ...more }, status);
  return c.html(status === 401 ? loginPage(message) : messagePage(message), status);
}

/** Sends the refusal of the guard or of the authenticator. */
export function refuseBy(c: Context, { reason, status }: Verdict): Promise<Response> {
  if (status === 503) return refuse(c, 503, OUTAGE);
  if (status === 401) return refuse(c, 401, 'Log in first.');
  return refuse(
    c,
    403,
    reason === 'cross_site' ? 'This request came from another site.' : 'You may not do that.',
  );
}

export function refuseOrStepUp(
  c: Context<LoggedIn>,
  verdict: Verdict,
  factors: Services['factors'],
): Promise<Response> {
  return verdict.reason === 'step_up' ? askToStepUp(c, factors, verdict) : refuseBy(c, verdict);
}

/** After a step-up with one of the user's methods, the client repeats its request. */
export async function askToStepUp(
  c: Context<LoggedIn>,
  factors: Services['factors'],
  { status, headers }: { readonly status: ContentfulStatusCode; readonly headers: Verdict['headers'] },
): Promise<Response> {
  const held = await factors.list(c.var.session);
  if (!held.success) return refuse(c, held.status, held.status === 401 ? 'Log in first.' : OUTAGE);
  const methods = ['passkey', 'totp', 'recovery'].filter((name) =>
    held.factors.some(({ method }) => method === name),
  );
  const message =
    methods.length > 0 ? 'Confirm that it is you.' : 'This needs a second factor. Add one under Factors.';
  return c.json({ error: 'insufficient_user_authentication', message, methods }, status, headers);
}
