import { Hono } from 'hono';
import type { Requirement } from 'iam-contracts/guard';
import { ordersPage, type Order } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse, refuseBy, refuseOrStepUp } from './answers.js';
import { textFields } from './request.js';

export function orderRoutes({ guard, factors }: Services): Hono<LoggedIn> {
  // These stand for your database. Each process has its own.
  const orders: Order[] = ['Teapot', 'Desk lamp', 'Bicycle bell', 'Gold watch'].map((item, index) => ({
    id: `${index + 1}`,
    organizationId: 'acme',
    item,
    refundedFor: null,
  }));
  const on = ({ id, organizationId }: Order, permission: string): Requirement => ({
    permission,
    resource: `order:${id}`,
    organizationId,
  });

  return new Hono<LoggedIn>()
    .get('/orders', async (c) => {
      const { items, refusal } = await guard.filter(c.var.principal, orders, (order) =>
        on(order, 'shop:orders.view'),
      );
      if (refusal) return refuseOrStepUp(c, refusal, factors);
      const verdicts = await Promise.all(
        items.map((order) => guard.check(c.var.principal, on(order, 'shop:orders.refund'))),
      );
      const outage = verdicts.find(({ status }) => status === 503);
      if (outage) return refuseBy(c, outage);
      // A user who only has to step up gets the button too.
      const mayRefund = verdicts.map(({ granted, reason }) => granted || reason === 'step_up');
      return c.html(ordersPage(c.var.info, items, mayRefund));
    })
    .post('/orders/:id/refund', async (c) => {
      const order = orders.find(({ id }) => id === c.req.param('id'));
      if (order === undefined) return refuse(c, 404, 'There is no such order.');
      const { reason = '' } = await textFields(c);
      const verdict = await guard.check(c.var.principal, on(order, 'shop:orders.refund'));
      if (!verdict.granted) return refuseOrStepUp(c, verdict, factors);
      if (order.refundedFor !== null) return refuse(c, 409, 'This order is refunded already.');
      order.refundedFor = reason;
      return c.body(null, 204);
    });
}
