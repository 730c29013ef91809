import { Hono } from 'hono';
import { createGuard, principalFromSession, type Requirement } from 'iam-contracts/guard';
import { ordersPage, type Order } from '../pages.js';
import type { LoggedIn, Services } from '../services.js';
import { refuse, refuseBy } from './answers.js';
import { textFields } from './request.js';

export function orderRoutes({ engine, factors, clock, onError }: Services): Hono<LoggedIn> {
  const guard = createGuard({
    engine,
    realm: 'shop',
    clock,
    onError,
  });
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
      const { session } = c.var;
      const { items, refusal } = await guard.filter(principalFromSession(session), orders, (order) =>
        on(order, 'shop:orders.view'),
      );
      return refusal ? refuseBy(c, refusal, factors) : c.html(ordersPage(session, items));
    })
    .post('/orders/:id/refund', async (c) => {
      const { session } = c.var;
      const order = orders.find(({ id }) => id === c.req.param('id'));
      if (order === undefined) return refuse(c, 404, 'There is no such order.');
      const { reason = '' } = await textFields(c);
      const verdict = await guard.check(principalFromSession(session), on(order, 'shop:orders.refund'));
      if (!verdict.granted) return refuseBy(c, verdict, factors);
      if (order.refundedFor !== null) return refuse(c, 409, 'This order is refunded already.');
      order.refundedFor = reason;
      return c.body(null, 204);
    });
}
