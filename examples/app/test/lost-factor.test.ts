import { createServer, request } from 'node:http';
import { listen } from 'iam-contracts-test-support/http';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { expect, onTestFinished, test } from 'vitest';
import { openBrowser } from './support/browser.js';
import { startShop } from './support/shop.js';

/** Two processes behind a balancer that sends each post to the other one, so no challenge is answered where it was made. */
async function startTwo(settings: Record<string, string>) {
  let posts = 0;
  const balancer = await listen(
    createServer((incoming, outgoing) => {
      const { method, url: path, headers } = incoming;
      const { port } = shops[(method === 'POST' ? ++posts : posts) % 2]!;
      const forwarded = request({ host: '127.0.0.1', port, method, path, headers }, (response) =>
        response.pipe(outgoing.writeHead(response.statusCode!, response.headers)),
      );
      incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
    }),
  );
  const port = Number(new URL(balancer.url).port);
  const ORIGIN = `http://localhost:${port}`;
  const shops = [await startShop({ ...settings, ORIGIN }), await startShop({ ...settings, ORIGIN })];
  onTestFinished(() => Promise.all(shops.map((shop) => shop.stop())).then(balancer.stop));
  return { port, shops };
}

test.each([
  ['REDIS_URL', () => startRedis()],
  ['DATABASE_URL', () => startPostgres('SELECT 1')],
])(
  'with %s, a user loses their only factor, gets back in with a code and enrols again',
  async (variable, start) => {
    const server = await start();
    onTestFinished(server.close);
    const { port, shops } = await startTwo({ [variable]: server.url });
    const { page, errors, see, press, go, type, refund, logIn, addPasskey, losePasskeys, scanKey } =
      await openBrowser(port);
    const logInAgain = () => press('Log out').then(logIn);
    const codes = await addPasskey('recovery-codes');
    await losePasskeys();
    await logInAgain();

    await go('Factors');
    await press('Remove');
    await press('Yes, go on');
    await press('Use a recovery code');
    await see('Type one of your recovery codes', 'recovery');
    await type(` ${codes[3]!.toLowerCase()} `);
    await see('9 left');
    await press('Set up an app');
    const code = await scanKey();
    await type(await code());
    await page.locator('b', { hasText: 'Authenticator app' }).waitFor();
    expect(await page.locator('main b').allInnerTexts()).toEqual(['Recovery codes', 'Authenticator app']);

    await logInAgain();
    await refund('broken');
    await press('Use a recovery code');
    await type(codes[3]!);
    await see('That recovery code is wrong, or was already used.');
    await press('Cancel');
    await press('Refund');
    await press('Use an authenticator app');
    await type(await code(1));
    await see('Refunded: broken');

    for (const shop of shops) expect(shop.output()).toMatch(/POST \/(step-up|factors)\/:method\/answer 20/);
    const kept = (await server.dump()) + shops.map((shop) => shop.output()).join();
    expect(kept).toContain('"type":"code_used"');
    expect([
      codes.filter((one) => kept.includes(one) || kept.includes(one.replaceAll('-', ''))),
      errors,
    ]).toEqual([[], []]);
  },
);
