// How the routes say no.
import type { Context } from 'hono';
import type { Aal, Clock, SessionInfo } from 'iam-contracts';
import { loginPage, messagePage } from '../pages.js';

/** How long a step-up counts, in seconds. */
const MAX_AGE = 300;

/** The level that a session proved within `MAX_AGE`. */
export function freshAal(session: SessionInfo, clock: Clock): Aal {
  return session.aalSince(new Date(clock.now() - MAX_AGE * 1000));
}

/** A page for a browser that navigates, and JSON for a script. */
export async function refuse(
  c: Context,
  status: 400 | 401 | 403 | 404 | 409 | 429 | 503,
  message: string,
): Promise<Response> {
  if (status === 401) c.header('WWW-Authenticate', 'Bearer realm="shop"');
  if (c.req.header('accept')?.includes('text/html') !== true) return c.json({ message }, status);
  return c.html(status === 401 ? loginPage(message) : messagePage(message), status);
}

/** The answer of RFC 9470. The client steps up with one of the `methods`, and sends its request again. */
export function askForStepUp(c: Context, aal: Aal, methods: readonly string[]): Response {
  const error = 'insufficient_user_authentication';
  c.header('WWW-Authenticate', `Bearer error="${error}", acr_values="${aal}", max_age="${MAX_AGE}"`);
  const message =
    methods.length > 0 ? 'Confirm that it is you.' : 'This takes a second factor. Add one under Factors.';
  return c.json({ error, message, methods: [...new Set(methods)] }, 401);
}
