import { Hono, type MiddlewareHandler } from 'hono';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { loginPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse } from './answers.js';
import { clearSession, sessionIdOf, setSession } from './cookie.js';
import { nameDevice } from './devices.js';
import { textFields } from './request.js';

export function loginRoutes(services: Services): Hono {
  const { directory, sessions, onError } = services;
  return (
    new Hono()
      .get('/', (c) => c.redirect(sessionIdOf(c) === '' ? '/login' : '/orders'))
      .get('/login', (c) => c.html(loginPage()))
      .post('/login', async (c) => {
        const { username = '', password = '' } = await textFields(c);
        const user = await directory.authenticate(username, password);
        if (user === null) return refuse(c, 401, `No user "${username}" has that password.`);
        // The old session ends only once there is a new one, so an outage logs nobody out.
        const session = await sessions.start(
          new SubjectRef('user', user.username),
          new SessionMeta({ organizationId: 'acme' }),
        );
        setSession(c, session);
        await Promise.all([
          sessions.revokeSession(sessionIdOf(c), 'a new login').catch(onError),
          nameDevice(services, session, c.req.header('user-agent')).catch(onError),
        ]);
        return c.redirect('/orders', 303);
      })
      // It needs no live session, because the id that a step-up has just replaced must still log out.
      .post('/logout', async (c) => {
        await sessions.revokeSession(sessionIdOf(c), 'logout');
        clearSession(c);
        return c.redirect('/login', 303);
      })
  );
}

/** Turns the cookie into a session. `resume` returns `null` for a dead one, and rejects in an outage. */
export function requireSession({ sessions }: Services): MiddlewareHandler<LoggedIn> {
  return async (c, next) => {
    const session = await sessions.resume(sessionIdOf(c));
    if (session === null) return refuse(c, 401, 'Log in first.');
    c.set('session', session);
    return next();
  };
}
