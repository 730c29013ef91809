import Bowser from 'bowser';
import { Hono } from 'hono';
import type { SessionInfo, SessionRef } from 'iam-contracts';
import { devicesPage, type Device } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';

const UNKNOWN = 'An unknown browser';

export function deviceRoutes(services: Services): Hono<LoggedIn> {
  const { sessions } = services;
  return new Hono<LoggedIn>()
    .get('/devices', async (c) => {
      const devices: Device[] = [];
      for await (const info of sessions.describeForSubject(c.var.info.subject))
        devices.push({ info, name: await deviceName(services, info) });
      devices.sort((a, b) => a.info.startedAt.getTime() - b.info.startedAt.getTime());
      return c.html(devicesPage(c.var.info, devices));
    })
    .post('/devices/:handle/logout', async (c) => {
      const { subject, handle } = c.var.info;
      await sessions.revokeByHandle(subject, c.req.param('handle'), 'logout');
      return c.redirect(c.req.param('handle') === handle ? '/login' : '/devices', 303);
    });
}

export async function deviceName({ deviceNames }: Services, { handle }: SessionInfo): Promise<string> {
  return (await deviceNames.get(`device ${handle}`)) ?? UNKNOWN;
}

/** Stores a name such as "Firefox on Windows" under the session's handle, which no rotation changes. */
export async function nameDevice(
  { sessions, deviceNames }: Services,
  { id }: SessionRef,
  userAgent = '',
): Promise<void> {
  const info = await sessions.find(id);
  if (info === null || userAgent === '') return;
  const { browser, os } = Bowser.parse(userAgent.slice(0, 300));
  const name = [browser.name || UNKNOWN, os.name].filter(Boolean).join(' on ');
  await deviceNames.put(
    `device ${info.handle}`,
    name,
    info.startedAt.getTime() + info.meta.absoluteTimeout * 1000,
  );
}
