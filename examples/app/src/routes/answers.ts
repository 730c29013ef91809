// How the routes say no.
import type { Context } from 'hono';
import type { Verdict } from 'iam-contracts/guard';
import { loginPage, messagePage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';

export const OUTAGE = 'The shop cannot answer right now. Try again in a moment.';

/** Returns a page for a browser that navigates, and JSON for a script. */
export async function refuse(
  c: Context,
  status: 400 | 401 | 403 | 404 | 409 | 429 | 503,
  message: string,
): Promise<Response> {
  if (status === 401) c.header('WWW-Authenticate', 'Bearer realm="shop"');
  if (c.req.header('accept')?.includes('text/html') !== true) return c.json({ message }, status);
  return c.html(status === 401 ? loginPage(message) : messagePage(message), status);
}

/** Sends a guard's refusal. After a step-up with one of the user's methods, the client repeats its request. */
export async function refuseBy(
  c: Context<LoggedIn>,
  { reason, status, headers }: Verdict,
  factors: Services['factors'],
): Promise<Response> {
  if (reason === 'unavailable') return refuse(c, 503, OUTAGE);
  if (reason !== 'step_up') return refuse(c, 403, 'You may not do that.');
  const methods = [...new Set((await factors.list(c.var.session.subject)).map(({ method }) => method))];
  const message =
    methods.length > 0 ? 'Confirm that it is you.' : 'This needs a second factor. Add one under Factors.';
  return c.json({ error: 'insufficient_user_authentication', message, methods }, status, headers);
}
