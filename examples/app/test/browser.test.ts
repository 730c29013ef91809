import { createServer } from 'node:http';
import { listen } from 'iam-contracts-test-support/http';
import { expect, onTestFinished, test } from 'vitest';
import { openShop } from './support/browser.js';
import { PASSWORD, visitor } from './support/visitor.js';

const FIREFOX = 'Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0';

test('a user enrols a passkey, is challenged, steps up and refunds', async () => {
  const { shop, page, pages, errors, see, press, go, refund, addPasskey, cookie } = await openShop();
  const cookies = await page.context().cookies();
  await refund('too early');
  await see('This needs a second factor', 'orders');
  await addPasskey();

  await refund('<img src=x onerror=alert(1)> chipped');
  await see('Confirm that it is you', 'step-up');
  await press('Use a passkey');
  await see('Refunded: <img src=x onerror=alert(1)> chipped', 'refunded');
  expect(await page.locator('main img').count()).toBe(0);
  cookies.push(...(await page.context().cookies()));

  const laptop = visitor(shop.send);
  await laptop.logIn('ada', PASSWORD, { 'user-agent': FIREFOX });
  await go('Devices');
  await see('Firefox on Windows', 'devices');
  expect(await page.locator('main').innerText()).toMatch(/Also used a second factor[^]*Used a password only/);
  await page.getByRole('button', { name: 'Log out' }).last().click();
  await see('Ended');
  expect((await laptop.get('/orders')).status).toBe(401);
  await page.goto('/nowhere');
  await see('There is no such page', 'sorry');
  await page.goto('/orders');
  await press('Log out');
  await see('Username');

  expect([cookies, await cookie(), errors]).toMatchObject([
    Array(2).fill({ secure: true, httpOnly: true }),
    '',
    [],
  ]);
  for (const { value } of cookies) expect(pages.join() + shop.output()).not.toContain(value);
});

test('a user mistypes the code of a new app, adds a passkey with the app, and removes the app', async () => {
  const { page, errors, see, press, go, type, scanKey, saveCodes } = await openShop();
  await go('Factors');
  await press('Set up an app');
  const code = await scanKey();
  await page.evaluate(
    `document.querySelector('dialog').addEventListener('close', () => (document.title = 'closed'))`,
  );
  await type('12345');
  await see('That code is wrong', 'totp');
  expect(await page.title()).toBe('Factors · Shop');
  expect(await page.evaluate(`document.querySelector('dialog img').naturalWidth`)).toBeGreaterThan(0);
  await type(await code());
  await saveCodes();
  await see('Added');

  await page.getByLabel('Name of a new factor').fill('Blue key');
  await press('Add a passkey');
  await press('Use an authenticator app');
  await see('Type the code', 'code');
  // The next code, since the current one is spent.
  await type(await code(1));
  await see('Passkey: Blue key', 'factors');
  expect(await page.locator('main').innerText()).toMatch(
    /Authenticator app[^]*Last used \d[^]*Blue key[^]*Not used yet/,
  );
  await press('Remove');
  await see('Remove “Authenticator app”?', 'remove');
  await press('Yes, go on');
  await page.getByText('Authenticator app', { exact: true }).waitFor({ state: 'detached' });
  expect(errors).toEqual([]);
});

test('a first factor after ten minutes leads to the login page, which says why', async () => {
  const { page, see, go, press } = await openShop();
  await go('Factors');
  await page.route('**/factors/totp', (route) =>
    route.fulfill({ status: 401, json: { reason: 'login_required' } }),
  );
  await press('Set up an app');
  await see('Log in again, and then add your first factor.');
  expect(new URL(page.url()).pathname).toBe('/login');
});

test('a wrong password keeps the username', async () => {
  const { page, see, press } = await openShop();
  await press('Log out');
  await page.getByLabel('Username').fill('bob');
  await page.getByLabel('Password').fill('wrong');
  await press('Log in');
  await see('That username or password is wrong.', 'wrong-password');
  expect(await page.getByLabel('Username').inputValue()).toBe('bob');
  await page.getByLabel('Password').fill(PASSWORD);
  await press('Log in');
  await see('Teapot', 'bob');
});

test('a missing passkey and a lost connection get a plain sentence, and a double click starts one flow', async () => {
  const { shop, page, errors, see, press, go, refund, losePasskeys, saveCodes } = await openShop();
  await go('Factors');
  await see('no second factor', 'no-factors');
  await page.evaluate(`for (const click of [1, 2]) document.querySelector('[data-enrol] button').click()`);
  await saveCodes();
  await see('Added');
  expect(shop.output().match(/POST \/factors\/:method \d+/g)).toEqual(['POST /factors/:method 200']);

  await go('Orders');
  await losePasskeys();
  await refund('broken');
  await press('Use a passkey');
  await see('No passkey was used. It may be on another device.');
  await page.context().setOffline(true);
  await press('Refund');
  await see('The shop cannot be reached.');
  expect(errors).toEqual([]);
});

test('after a logout from another device, the next action leads to the login page', async () => {
  const { shop, page, see, refund } = await openShop();
  const phone = visitor(shop.send);
  await phone.logIn();
  await phone.post((await phone.logouts())[0]!);
  await refund('broken');
  await see('Username');
  expect(new URL(page.url()).pathname).toBe('/login');
});

test('a form on another site is refused, although the browser sends the cookie', async () => {
  const { origin, page, see, press } = await openShop();
  // Another port is the same site to `SameSite`, and another origin to us.
  const form = `<form method="post" action="${origin}/logout"><button>Win</button></form>`;
  const other = await listen(
    createServer((_, response) => response.setHeader('content-type', 'text/html').end(form)),
  );
  onTestFinished(other.stop);
  await page.goto(other.url.replace('127.0.0.1', 'localhost'));
  await press('Win');
  await see('This request came from another site');
  expect((await page.goto('/orders'))?.status()).toBe(200);
});
