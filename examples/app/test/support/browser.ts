import { findProgram } from 'iam-contracts-test-support/server';
import { chromium, type Locator } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { startShop } from './shop.js';
import { codeOf, PASSWORD } from './visitor.js';

const FLAGS = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost', '--disable-quic'];
const SIZES = { wide: { width: 800, height: 520 }, phone: { width: 360, height: 640 } };

export async function launchChromium() {
  const executablePath = process.env.CHROMIUM ?? findProgram('chromium', 'sudo apt-get install chromium');
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  onTestFinished(() => browser.close());
  return browser;
}

/** A Chromium with a passkey device, in which Ada has logged in to the shop on this port. */
export async function openBrowser(port: number) {
  const browser = await launchChromium();
  const origin = `http://localhost:${port}`;
  const page = await (await browser.newContext({ baseURL: origin })).newPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('WebAuthn.enable');
  const device = await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  const errors: unknown[] = [];
  page.on('pageerror', (error) => errors.push(error));

  const pages: string[] = [];
  /** Waits for a text, and keeps the page. With a name, it also keeps pictures of it, which must fit their width. */
  async function see(text: string, picture?: string) {
    await page.getByText(text).filter({ visible: true }).first().waitFor();
    await page.waitForLoadState();
    pages.push(await page.content());
    for (const [name, size] of picture ? Object.entries(SIZES) : []) {
      await page.setViewportSize(size);
      await page.screenshot({ path: `temp/screenshots/${picture}-${name}.png` });
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(size.width);
    }
  }
  const press = (name: string) => page.getByRole('button', { name }).first().click();
  const go = (name: string) => page.getByRole('link', { name }).click();
  async function refund(reason: string) {
    await page.getByLabel('Reason').first().fill(reason);
    await press('Refund');
  }
  /** Types into the dialog, and presses Enter. */
  async function type(code: string) {
    await page.getByLabel('Code', { exact: true }).fill(code);
    await page.keyboard.press('Enter');
  }
  const secret = () => page.locator('#secret').innerText();
  async function saveCodes(picture?: string) {
    await see('Save these recovery codes', picture);
    const codes = (await secret()).split('\n');
    await press('I have saved them');
    return codes;
  }
  /** Reads a new app's key, and gives the function that reads its code, so many steps from now. */
  async function scanKey(picture?: string) {
    await see('Scan this', picture);
    const key = await secret();
    expect(key).toMatch(/^([A-Z2-7]{4} ){7}[A-Z2-7]{4}$/);
    return async (steps = 0) => (await codeOf(key.replaceAll(' ', ''), Date.now() + steps * 30_000)).code;
  }
  /** Holds back each response, as a distant server would. */
  const setLatency = (latency: number) =>
    devtools.send('Network.enable').then(() =>
      devtools.send('Network.emulateNetworkConditions', {
        latency,
        offline: false,
        downloadThroughput: -1,
        uploadThroughput: -1,
      }),
    );
  /** Clicks twice on one spot, as a hand does. */
  async function clickTwice(button: Locator) {
    await button.hover();
    for (const pause of [250, 0]) {
      await page.mouse.down();
      await page.mouse.up();
      await page.waitForTimeout(pause);
    }
  }
  async function logIn() {
    await page.getByLabel('Username').fill('ada');
    await page.getByLabel('Password').fill(PASSWORD);
    await see('Log in', 'login');
    await press('Log in');
    await see('Teapot');
  }
  async function addPasskey(picture?: string) {
    await go('Factors');
    await press('Add a passkey');
    const codes = await saveCodes(picture);
    await see('Added');
    await go('Orders');
    return codes;
  }
  /** The header that the browser would send. */
  const cookie = async () =>
    (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join();
  const losePasskeys = () => devtools.send('WebAuthn.clearCredentials', device);

  await page.goto('/');
  await logIn();
  return {
    ...{ origin, page, pages, errors, see, press, go, type, refund, logIn, cookie },
    ...{ addPasskey, losePasskeys, scanKey, saveCodes, setLatency, clickTwice },
  };
}

/** The shop on the doubles, and a browser in which Ada has logged in. */
export async function openShop() {
  const shop = await startShop();
  onTestFinished(shop.stop);
  return { shop, ...(await openBrowser(shop.port)) };
}
