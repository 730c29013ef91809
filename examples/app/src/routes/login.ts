import { Hono, type MiddlewareHandler } from 'hono';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { loginPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse, refuseBy } from './answers.js';
import { nameDevice } from './devices.js';
import { textFields } from './request.js';

export function loginRoutes(services: Services): Hono {
  const { auth, directory, onError } = services;
  return new Hono()
    .get('/', async (c) => c.redirect((await auth.authenticate(c.req.raw)).refusal ? '/login' : '/orders'))
    .get('/login', (c) =>
      c.html(
        loginPage(c.req.query('again') === undefined ? '' : 'Log in again, and then add your first factor.'),
      ),
    )
    .post('/login', async (c) => {
      const { username = '', password = '' } = await textFields(c);
      const user = await directory.authenticate(username, password);
      if (user === null)
        return c.html(loginPage('That username or password is wrong.', username), 401, {
          'WWW-Authenticate': 'Bearer realm="shop"',
        });
      const meta = new SessionMeta({ organizationId: 'acme' });
      const { session, setCookie, refusal } = await auth.logIn(
        c.req.raw,
        new SubjectRef('user', user.username),
        meta,
      );
      if (refusal) return refuseBy(c, refusal);
      c.header('Set-Cookie', setCookie);
      await nameDevice(services, session, c.req.header('user-agent')).catch(onError);
      return c.redirect('/orders', 303);
    })
    .post('/logout', async (c) => {
      const { setCookie, refusal } = await auth.logOut(c.req.raw);
      if (refusal) return refuseBy(c, refusal);
      c.header('Set-Cookie', setCookie);
      return c.redirect('/login', 303);
    });
}

export function requireSession({ auth }: Services): MiddlewareHandler<LoggedIn> {
  return async (c, next) => {
    const { principal, session, info, refusal } = await auth.authenticate(c.req.raw);
    if (refusal) return refuseBy(c, refusal);
    if (info === null) return refuse(c, 401, 'Log in first.');
    c.set('principal', principal);
    c.set('session', session);
    c.set('info', info);
    return next();
  };
}
