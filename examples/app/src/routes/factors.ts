import { Hono, type MiddlewareHandler } from 'hono';
import { Decision, isAal } from 'iam-contracts';
import { createGuard } from 'iam-contracts/guard';
import { factorsPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse, refuseOrStepUp } from './answers.js';
import { answer, challenge } from './challenges.js';
import { fields } from './request.js';

export function factorRoutes({ auth, stepUps, enrolments, factors, clock }: Services): Hono<LoggedIn> {
  // Every user may manage their own factors, so this guard checks only the assurance level.
  const guard = createGuard({ engine: { check: async () => Decision.allow() }, realm: 'shop', clock });

  // Without this, a stolen password or cookie could replace the owner's factors with its own. An enrolment checks
  // this too, but the guard's verdict tells the page how to step up.
  const stepUpUnlessFirst: MiddlewareHandler<LoggedIn> = async (c, next) => {
    const minAal = (await factors.list(c.var.info.subject)).length > 0 ? 'aal2' : 'aal1';
    const verdict = await guard.check(c.var.principal, {
      permission: 'shop:factors.manage',
      minAal,
    });
    return verdict.granted ? next() : refuseOrStepUp(c, verdict, factors);
  };

  return new Hono<LoggedIn>()
    .post('/step-up/:method', async (c) => {
      const { aal = 'aal2' } = await fields(c);
      return isAal(aal)
        ? challenge(c, stepUps.get(c.req.param('method')), aal)
        : refuse(c, 400, 'There is no such level.');
    })
    .post('/step-up/:method/answer', (c) => answer(c, auth, stepUps.get(c.req.param('method'))))
    .get('/factors', async (c) => c.html(factorsPage(c.var.info, await factors.list(c.var.info.subject))))
    .post('/factors/:method', stepUpUnlessFirst, (c) =>
      challenge(c, enrolments.get(c.req.param('method')), 'aal2'),
    )
    .post('/factors/:method/answer', (c) => answer(c, auth, enrolments.get(c.req.param('method'))))
    .post('/factors/:id/remove', stepUpUnlessFirst, async (c) =>
      (await factors.remove(c.var.info.subject, c.req.param('id')))
        ? c.body(null, 204)
        : refuse(c, 404, 'There is no such factor.'),
    );
}
