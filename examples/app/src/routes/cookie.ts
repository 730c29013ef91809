import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { SessionRef } from 'iam-contracts';

// The prefix makes a browser accept the cookie only from this host, and only if it is `Secure`.
const NAME = '__Host-session';
const ATTRIBUTES = { path: '/', secure: true, httpOnly: true, sameSite: 'Lax' } as const;

/** The secret stays in the cookie. Pages and logs get the `SessionInfo`. */
export const sessionIdOf = (c: Context): string => getCookie(c, NAME) ?? '';
export const setSession = (c: Context, { id }: SessionRef): void => setCookie(c, NAME, id, ATTRIBUTES);
/** Only for a logout. A request with an unknown id may just have crossed a step-up, whose new cookie it must not clear. */
export const clearSession = (c: Context): unknown => deleteCookie(c, NAME, ATTRIBUTES);
