import { Hono, type Context } from 'hono';
import {
  ContractError,
  Decision,
  isAal,
  SessionRef,
  StepUpPurpose,
  type Aal,
  type FactorPayload,
  type StepUpProvider,
} from 'iam-contracts';
import { createGuard, principalFromSession } from 'iam-contracts/guard';
import { factorsPage } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse, refuseBy } from './answers.js';
import { sessionIdOf } from './login.js';
import { fields } from './request.js';

export function factorRoutes({ stepUps, enrolments, methodsOf, clock }: Services): Hono<LoggedIn> {
  // Every user may manage their own factors, so this guard checks only the assurance level.
  const guard = createGuard({ engine: { check: async () => Decision.allow() }, realm: 'shop', clock });

  return new Hono<LoggedIn>()
    .post('/step-up/:method', async (c) => {
      const { aal = 'aal2' } = await fields(c);
      return isAal(aal)
        ? challenge(c, stepUps.get(c.req.param('method')), aal)
        : refuse(c, 400, 'There is no such level.');
    })
    .post('/step-up/:method/answer', (c) => answer(c, stepUps.get(c.req.param('method'))))
    .get('/factors', async (c) => c.html(factorsPage(c.var.session, await methodsOf(c.var.session.subject))))
    .post('/factors/:method', async (c) => {
      // Otherwise a stolen password or cookie could bring a second factor of its own.
      const methods = await methodsOf(c.var.session.subject);
      const minAal = methods.length > 0 ? 'aal2' : 'aal1';
      const verdict = await guard.check(principalFromSession(c.var.session), {
        permission: 'shop:factors.add',
        minAal,
      });
      if (!verdict.granted) return refuseBy(c, verdict, async () => methods);
      return challenge(c, enrolments.get(c.req.param('method')), 'aal1');
    })
    .post('/factors/:method/answer', (c) => answer(c, enrolments.get(c.req.param('method'))));
}

async function challenge(
  c: Context<LoggedIn>,
  provider: StepUpProvider | undefined,
  requiredAal: Aal,
): Promise<Response> {
  if (provider === undefined) return refuse(c, 404, 'There is no such method.');
  const purpose = new StepUpPurpose({ action: 'shop', requiredAal });
  try {
    return c.json(await provider.require(c.var.session.subject, purpose, new SessionRef(sessionIdOf(c))));
  } catch (error) {
    if (!(error instanceof ContractError)) throw error;
    if (error.reason === 'too_many_factors') return refuse(c, 409, 'You have too many factors of this kind.');
    if (error.code === 'limit_exceeded')
      return refuse(c, 429, 'Too many tries. Wait, or use another factor.');
    return error.code === 'unsupported'
      ? refuse(c, 400, 'You cannot use that factor here.')
      : refuse(c, 401, 'Log in first.');
  }
}

async function answer(c: Context, provider: StepUpProvider | undefined): Promise<Response> {
  if (provider === undefined) return refuse(c, 404, 'There is no such method.');
  const { id, payload } = await fields(c);
  if (typeof id !== 'string' || typeof payload !== 'object' || payload === null)
    return refuse(c, 400, 'Send an id and a payload.');
  const { success } = await provider.verify(id, payload as FactorPayload);
  return success ? c.body(null, 204) : refuse(c, 403, 'That answer was not accepted.');
}
