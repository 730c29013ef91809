import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { findProgram } from 'iam-contracts-test-support/server';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { startShop } from './support/shop.js';
import { codeOf, PASSWORD, visitor } from './support/visitor.js';

const FLAGS = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost', '--disable-quic'];

/** The shop on the doubles, and a Chromium with a passkey device in which Ada has logged in. */
async function open() {
  const shop = await startShop();
  onTestFinished(shop.stop);
  const executablePath = process.env.CHROMIUM ?? findProgram('chromium', 'sudo apt-get install chromium');
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  onTestFinished(() => browser.close());
  const origin = `http://localhost:${shop.port}`;
  const page = await browser.newPage({ baseURL: origin, viewport: { width: 800, height: 420 } });
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('WebAuthn.enable');
  await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', hasUserVerification: true, isUserVerified: true },
  });
  const errors: unknown[] = [];
  page.on('pageerror', (error) => errors.push(error));

  const pages: string[] = [];
  /** Waits for a text, and keeps the page and a picture of it. */
  async function see(text: string, picture?: string) {
    await page.getByText(text).filter({ visible: true }).first().waitFor();
    pages.push(await page.content());
    if (picture) await page.screenshot({ path: `temp/screenshots/${picture}.png` });
  }
  const press = (name: string) => page.getByRole('button', { name }).first().click();
  const go = (name: string) => page.getByRole('link', { name }).click();
  async function refund(reason: string) {
    await page.getByLabel('Reason').first().fill(reason);
    await press('Refund');
  }

  await page.goto('/');
  await page.getByLabel('Username').fill('ada');
  await page.getByLabel('Password').fill(PASSWORD);
  await see('Log in', 'login');
  await press('Log in');
  await see('Teapot');
  return { shop, origin, page, pages, errors, see, press, go, refund };
}

test('a user enrols a passkey, is challenged, steps up and refunds', async () => {
  const { shop, page, pages, errors, see, press, go, refund } = await open();
  const [cookie] = await page.context().cookies();
  await refund('too early');
  await see('This takes a second factor', 'orders');

  await go('Factors');
  await press('Add a passkey');
  await see('Passkeys: 1', 'factors');

  await go('Orders');
  await refund('<img src=x onerror=alert(1)> chipped');
  await see('Confirm that it is you', 'step-up');
  await press('Use a passkey');
  await see('Refunded: <img src=x onerror=alert(1)> chipped', 'refunded');
  expect(await page.locator('img').count()).toBe(0);

  const phone = visitor(shop.send);
  await phone.logIn();
  await go('Devices');
  await see('Another device', 'devices');
  await page.getByRole('button', { name: 'Log out' }).last().click();
  await page.getByText('Another device').waitFor({ state: 'detached' });
  expect((await phone.get('/orders')).status).toBe(401);
  await page.goto('/nowhere');
  await see('There is no such page', 'sorry');
  await page.goto('/devices');
  await press('Log out');
  await see('Username');

  expect([cookie, errors]).toMatchObject([{ secure: true, httpOnly: true }, []]);
  expect(pages.join() + shop.output()).not.toContain(cookie!.value);
});

test('a user sets up an authenticator app, and a passkey beside it takes its code', async () => {
  const { page, errors, see, press, go } = await open();
  await go('Factors');
  async function enrolWithLastCode() {
    await press('Set up an app');
    await see('Give your app the key', 'totp');
    const [secret] = /[A-Z2-7]{32}/.exec(await page.locator('#question').innerText())!;
    // The code before the current one, which leaves that unspent. It is refused if the period ends on its way.
    await page.getByRole('textbox', { name: 'Code' }).fill((await codeOf(secret, Date.now() - 30_000)).code);
    const answered = page.waitForResponse('**/answer');
    await page.getByRole('textbox', { name: 'Code' }).press('Enter');
    return (await answered).ok() ? secret : null;
  }
  const secret = (await enrolWithLastCode()) ?? (await enrolWithLastCode());
  await see('app: set up');

  await press('Add a passkey');
  await press('Use an authenticator app');
  await page.getByRole('textbox', { name: 'Code' }).fill((await codeOf(secret!, Date.now())).code);
  await press('Send');
  await see('Passkeys: 1');
  expect(errors).toEqual([]);
});

test('a form on another site is refused, although the browser sends the cookie', async () => {
  const { origin, page, see, press, go } = await open();
  await go('Devices');
  const action = await page.locator('li form').getAttribute('action');
  // Another port is the same site to `SameSite`, and another origin to us.
  const other = createServer((_, response) =>
    response
      .setHeader('content-type', 'text/html')
      .end(`<form method="post" action="${origin}${action}"><button>Win</button></form>`),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => other.close().closeAllConnections());
  await once(other, 'listening');
  await page.goto(`http://localhost:${(other.address() as AddressInfo).port}`);
  await press('Win');
  await see('This request came from another site');
  expect((await page.goto('/orders'))?.status()).toBe(200);
});
