import { SubjectRef } from 'iam-contracts';
import { postgresPolicy } from 'iam-contracts-adapters/postgres';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { expect, onTestFinished, test } from 'vitest';
import { CATALOG } from '../src/policy.js';
import { startShop } from './support/shop.js';
import { ORIGIN, visitor } from './support/visitor.js';

test('with DATABASE_URL, the rules in PostgreSQL decide, and a restart does not bring a removed one back', async () => {
  const { url, pool, close } = await startPostgres('SELECT 1');
  onTestFinished(close);
  async function start() {
    const shop = await startShop({ ORIGIN, DATABASE_URL: url });
    onTestFinished(() => shop.stop());
    const [ada, bob] = [visitor(shop.send), visitor(shop.send)];
    await Promise.all([ada.logIn(), bob.logIn('bob')]);
    return async () => [await ada.orders(), await bob.orders(), (await ada.refund(1)).status];
  }
  const look = await start();
  expect(await look()).toEqual([['1', '2', '3'], ['1'], 401]);

  const bob = new SubjectRef('user', 'bob');
  const share = (id: number) =>
    ({ subject: bob, type: 'permission', key: 'shop:orders.view', resource: `order:${id}` }) as const;
  await postgresPolicy(pool, { catalog: CATALOG }).write({
    organizationId: 'acme',
    by: bob,
    remove: [share(1)],
    add: [share(4)],
  });
  expect([await look(), await (await start())()]).toEqual(Array(2).fill([['1', '2', '3'], ['4'], 401]));
});
