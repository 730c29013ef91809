// The owner uses Chromium on one process. The copy of their cookie, and their logout, go to another.
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openBrowser } from './support/browser.js';
import { startShop } from './support/shop.js';
import { visitor } from './support/visitor.js';

describe.each([
  ['REDIS_URL', () => startRedis()],
  ['DATABASE_URL', () => startPostgres('SELECT 1')],
])('with %s', (variable, startServer) => {
  async function start() {
    const server = await startServer();
    const one = await startShop({ [variable]: server.url });
    const two = await startShop({ [variable]: server.url, ORIGIN: `http://localhost:${one.port}` });
    onTestFinished(() => Promise.all([one.stop(), two.stop()]).then(server.close));
    const browser = await openBrowser(one.port);
    await browser.addPasskey();
    const holderOf = (cookie: string) => visitor(two.send, { cookie });
    return {
      ...browser,
      server,
      holderOf,
      statusOf: async (cookie: string) => (await holderOf(cookie).get('/orders')).status,
    };
  }

  test('a cookie that was copied before a step-up is dead after it, and nothing in a dump works as one', async () => {
    const { server, cookie, holderOf, statusOf, refund, press, see } = await start();
    const stolen = await cookie();
    expect(await statusOf(stolen)).toBe(200);
    const before = await server.dump();
    await refund('broken');
    await press('Use a passkey');
    await see('Refunded: broken');

    const own = await cookie();
    expect([
      await statusOf(stolen),
      (await holderOf(stolen).refund(2)).status,
      (await holderOf(own).refund(2)).status,
    ]).toEqual([401, 401, 204]);
    const dump = before + (await server.dump());
    expect(dump).toContain('user:ada');
    for (const secret of [stolen, own]) expect(dump).not.toContain(secret.slice(-20));
    const words = [...new Set([/[\w-]{16,}/g, /[\w.-]{16,}/g].flatMap((word) => dump.match(word) ?? []))];
    expect(new Set(await Promise.all(words.map((word) => statusOf(`__Host-session=${word}`))))).toEqual(
      new Set([401]),
    );
  });

  test.each(['before', 'after'])(
    'a logout that arrives just %s the answer of a step-up wins',
    async (when) => {
      const { page, cookie, holderOf, statusOf, refund, press, see } = await start();
      const old = await cookie();
      // The logout was sent with the old cookie. The browser is held up at the answer, or at the request that follows it.
      await refund('broken');
      await see('Confirm that it is you');
      await page.route(when === 'before' ? '**/answer' : '**/refund', async (route) => {
        await holderOf(old).post('/logout');
        await route.continue();
      });
      await press('Use a passkey');
      await see('Username');
      const last = await cookie();
      expect([last === old, await statusOf(old), await statusOf(last)]).toEqual([
        when === 'before',
        401,
        401,
      ]);
    },
  );
});
