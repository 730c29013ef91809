import { Hono } from 'hono';
import { factorsPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { deviceName } from './devices.js';
import { send } from './factor-results.js';
import { fields } from './request.js';

/** `secondFactors` checks each field, and knows which change needs a step-up. */
export function factorRoutes(services: Services): Hono<LoggedIn> {
  const { factors } = services;
  return new Hono<LoggedIn>()
    .get('/factors', async (c) => {
      const result = await factors.list(c.var.session);
      return result.success ? c.html(factorsPage(c.var.info, result.factors)) : send(c, services, result);
    })
    .post('/step-up/:method', async (c) =>
      send(c, services, await factors.beginStepUp(c.var.session, c.req.param())),
    )
    .post('/step-up/:method/answer', async (c) => {
      const { id, payload } = await fields(c);
      return send(
        c,
        services,
        await factors.completeStepUp(c.var.session, { ...c.req.param(), challengeId: id, payload }),
      );
    })
    .post('/factors/:method', async (c) =>
      send(c, services, await factors.beginEnrolment(c.var.session, c.req.param())),
    )
    .post('/factors/:method/answer', async (c) => {
      const [{ id, payload, name }, method] = [await fields(c), c.req.param('method')];
      const fallback = method === 'passkey' ? await deviceName(services, c.var.info) : null;
      const named = (name ?? '') === '' ? fallback : name;
      return send(
        c,
        services,
        await factors.completeEnrolment(c.var.session, { method, challengeId: id, payload, name: named }),
      );
    })
    .post('/factors/:id/remove', async (c) =>
      send(c, services, await factors.remove(c.var.session, c.req.param())),
    )
    .post('/recovery-codes', async (c) => send(c, services, await factors.newRecoveryCodes(c.var.session)));
}
