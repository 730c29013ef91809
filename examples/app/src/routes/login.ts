import { Hono, type Context, type MiddlewareHandler } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { SessionMeta, SessionRef, SubjectRef } from 'iam-contracts';
import { loginPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse } from './answers.js';
import { textFields } from './request.js';

// The prefix makes a browser take the cookie only from this host, and only if it is `Secure`.
const COOKIE = '__Host-session';

/** The secret stays in the cookie. Pages and logs get the `SessionInfo`. */
export const sessionIdOf = (c: Context): string => getCookie(c, COOKIE) ?? '';

export function loginRoutes({ directory, sessions }: Services): Hono {
  return new Hono()
    .get('/', (c) => c.redirect(sessionIdOf(c) === '' ? '/login' : '/orders'))
    .get('/login', (c) => c.html(loginPage()))
    .post('/login', async (c) => {
      const { username = '', password = '' } = await textFields(c);
      const user = await directory.authenticate(username, password);
      if (user === null) return refuse(c, 401, `No user "${username}" has that password.`);
      await sessions.revokeSession(sessionIdOf(c), 'a new login');
      const { id } = await sessions.start(
        new SubjectRef('user', user.username),
        new SessionMeta({ organizationId: 'acme' }),
      );
      setCookie(c, COOKIE, id, { path: '/', secure: true, httpOnly: true, sameSite: 'Lax' });
      return c.redirect('/orders', 303);
    });
}

/** Turns the cookie into a session. `find` gives `null` for a dead one, and rejects in an outage. */
export function requireSession({ sessions }: Services): MiddlewareHandler<LoggedIn> {
  return async (c, next) => {
    const session = await sessions.find(sessionIdOf(c));
    if (session === null) return refuse(c, 401, 'Log in first.');
    await sessions.touch(new SessionRef(sessionIdOf(c)));
    c.set('session', session);
    return next();
  };
}
