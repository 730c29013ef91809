import { findProgram } from 'iam-contracts-test-support/server';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { PASSWORD } from './visitor.js';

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
  const page = await browser.newPage({ baseURL: origin });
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
  async function addPasskey(picture?: string) {
    await go('Factors');
    await press('Add a passkey');
    await see('Added', picture);
    await go('Orders');
  }
  /** The header that the browser would send. */
  const cookie = async () =>
    (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join();
  const losePasskeys = () => devtools.send('WebAuthn.clearCredentials', device);

  await page.goto('/');
  await page.getByLabel('Username').fill('ada');
  await page.getByLabel('Password').fill(PASSWORD);
  await see('Log in', 'login');
  await press('Log in');
  await see('Teapot');
  return { origin, page, pages, errors, see, press, go, refund, addPasskey, cookie, losePasskeys };
}
