import { Hono } from 'hono';
import type { SessionInfo } from 'iam-contracts';
import { devicesPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';

export function deviceRoutes({ sessions }: Services): Hono<LoggedIn> {
  return new Hono<LoggedIn>()
    .get('/devices', async (c) => {
      const devices: SessionInfo[] = [];
      for await (const device of sessions.describeForSubject(c.var.session.subject)) devices.push(device);
      return c.html(
        devicesPage(
          c.var.session,
          devices.sort((a, b) => a.startedAt.getTime() - b.startedAt.getTime()),
        ),
      );
    })
    .post('/devices/:handle/logout', async (c) => {
      const { subject, handle } = c.var.session;
      await sessions.revokeByHandle(subject, c.req.param('handle'), 'logout');
      return c.redirect(c.req.param('handle') === handle ? '/login' : '/devices', 303);
    });
}
