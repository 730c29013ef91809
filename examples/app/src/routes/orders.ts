import { Hono } from 'hono';
import { DecisionQuery, ResourceRef, type Decision, type SessionInfo } from 'iam-contracts';
import { ordersPage, type Order } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { askForStepUp, freshAal, refuse } from './answers.js';
import { textFields } from './request.js';

export function orderRoutes({ engine, methodsOf, clock }: Services): Hono<LoggedIn> {
  // These stand for your database. Each process has its own.
  const orders: Order[] = ['Teapot', 'Desk lamp', 'Bicycle bell', 'Gold watch'].map((item, index) => ({
    id: `${index + 1}`,
    item,
    refundedFor: null,
  }));

  // The subject, the tenant and the level come from the session, never from the request.
  const query = (session: SessionInfo, permission: string, { id }: Order): DecisionQuery =>
    new DecisionQuery({
      subject: session.subject,
      permission,
      organizationId: session.meta.organizationId,
      applicationKey: 'shop',
      resource: new ResourceRef('order', id),
      currentAal: freshAal(session, clock),
    });

  return new Hono<LoggedIn>()
    .get('/orders', async (c) => {
      const { session } = c.var;
      const decisions = (
        await engine.checkAll(orders.map((order) => query(session, 'shop:orders.view', order)))
      ).map(decided);
      return c.html(
        ordersPage(
          session,
          orders.filter((_, index) => decisions[index]?.granted === true),
        ),
      );
    })
    .post('/orders/:id/refund', async (c) => {
      const { session } = c.var;
      const order = orders.find(({ id }) => id === c.req.param('id'));
      if (order === undefined) return refuse(c, 404, 'There is no such order.');
      const { reason = '' } = await textFields(c);
      const { granted, requiredAal } = decided(
        await engine.check(query(session, 'shop:orders.refund', order)),
      );
      if (requiredAal !== null) return askForStepUp(c, requiredAal, await methodsOf(session.subject));
      if (!granted) return refuse(c, 403, 'You may not refund this order.');
      if (order.refundedFor !== null) return refuse(c, 409, 'This order is refunded already.');
      order.refundedFor = reason;
      return c.body(null, 204);
    });
}

/** An engine that did not decide is an outage. It must look neither like a 403 nor like a shorter list. */
function decided(decision: Decision): Decision {
  if (decision.unavailable) throw new Error(decision.explanation.join('; '));
  return decision;
}
