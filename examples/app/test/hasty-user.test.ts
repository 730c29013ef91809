// An instant network and an instant double click would hide each of these faults.
import { expect, test } from 'vitest';
import { openShop } from './support/browser.js';
import { codeOf, visitor } from './support/visitor.js';

/** The shop, at the dialog that shows a new app's key. */
async function enrolling() {
  const browser = await openShop();
  await browser.go('Factors');
  await browser.press('Set up an app');
  const sent = (route: string) => browser.shop.output().split(`POST ${route} `).length - 1;
  /** On a busy machine, the test itself may take longer than any latency. */
  async function holdAnswer() {
    let release!: () => void;
    const released = new Promise<void>((resolve) => (release = resolve));
    await browser.page.route('**/answer', (route) => released.then(() => route.continue()));
    return release;
  }
  return { ...browser, sent, holdAnswer, code: await browser.scanKey() };
}

test.each([
  ['refund', 'Cancel'],
  ['refund', 'Escape'],
  ['removal', 'Cancel'],
  ['removal', 'Escape'],
])('a %s does not happen if %s follows the answer of its step-up', async (action, how) => {
  const { page, see, press, go, type, refund, saveCodes, setLatency, holdAnswer, sent, code } =
    await enrolling();
  await type(await code());
  await saveCodes();
  await see('Added');
  if (action === 'refund') await go('Orders').then(() => refund('broken'));
  else await press('Remove').then(() => press('Yes, go on'));
  await press('Use an authenticator app');
  await see('Type the code');
  await setLatency(800);
  const release = await holdAnswer();
  await type(await code(1));
  await see('Waiting for the shop');
  await (how === 'Cancel' ? press('Cancel') : page.keyboard.press('Escape'));
  release();
  await see('Cancelled.');
  // The user still has the session, whose id the step-up replaced.
  await go('Devices');
  await see('Also used a second factor');
  expect([sent('/step-up/:method/answer'), sent('/orders/:id/refund') + sent('/factors/:id/remove')]).toEqual(
    [1, 1],
  );
});

test('the recovery codes are shown after Cancel too, and only their button dismisses them', async () => {
  const { page, see, press, type, saveCodes, holdAnswer, code } = await enrolling();
  const release = await holdAnswer();
  await type(await code());
  await see('Waiting for the shop', 'waiting');
  await press('Cancel');
  release();
  await see('Save these recovery codes');
  await page.keyboard.press('Escape');
  const codes = await saveCodes();
  await see('10 left');
  expect(codes).toHaveLength(10);
  expect(await page.content()).not.toContain(codes[0]);
});

test('a double click removes one factor, and only after a question', async () => {
  const { page, see, press, go, refund, addPasskey, clickTwice, shop } = await openShop();
  await addPasskey();
  await refund('broken');
  await press('Use a passkey');
  await see('Refunded');
  await go('Factors');
  const removals = () => shop.output().match(/remove \d+/g);
  await clickTwice(page.getByRole('button', { name: 'Remove' }).first());
  await see('Remove “Passkey: Chrome on Linux”?');
  expect(removals()).toBeNull();
  const yes = page.getByRole('button', { name: 'Yes, go on' });
  await yes.click({ trial: true });
  await clickTwice(yes);
  await page.locator('b', { hasText: 'Passkey' }).waitFor({ state: 'detached' });
  await see('10 left');
  expect(removals()).toEqual(['remove 204']);
});

test('a double click logs out one device', async () => {
  const { page, see, go, clickTwice, shop } = await openShop();
  const others = [visitor(shop.send), visitor(shop.send)];
  for (const other of others) await other.logIn();
  await go('Devices');
  await clickTwice(page.locator('main').getByRole('button').nth(1));
  await see('Ended', 'device-ended');
  expect(await Promise.all(others.map(async (other) => (await other.get('/orders')).status))).toEqual([
    401, 200,
  ]);
});

test('a second Enter, and Enter on an empty field, send nothing', async () => {
  const { page, see, type, setLatency, saveCodes, sent, code } = await enrolling();
  for (const empty of ['', '  ']) await type(empty);
  // The second Enter comes first before the response, and then after it.
  for (const latency of [800, 0]) {
    await setLatency(latency);
    await type('12345');
    await page.waitForTimeout(250);
    await page.keyboard.press('Enter');
    await see('That code is wrong');
  }
  await type(await code());
  await saveCodes();
  expect(sent('/factors/:method/answer')).toBe(3);
});

test('a new app’s key outlives a network error', async () => {
  const { page, see, type, saveCodes, code } = await enrolling();
  await page.context().setOffline(true);
  await type(await code());
  await see('The shop cannot be reached.');
  await page.context().setOffline(false);

  await type(await code());
  expect(await saveCodes()).toHaveLength(10);
});

test('an entry whose answer may have arrived is not called useless', async () => {
  const { page, see, press, type, code } = await enrolling();
  await page.route('**/answer', (route) => route.fetch().then(() => route.abort()));
  await type(await code());
  await see('The shop cannot be reached.');
  await press('Cancel');
  await see('Keep the entry that you scanned');
  await page.reload();
  expect(await page.locator('main b').allInnerTexts()).toContain('Authenticator app');
});

test('the fifth wrong code for a new app says that its entry is useless', async () => {
  const { page, see, type, sent } = await enrolling();
  for (let tries = 0; tries < 5; tries++) await type('12345');
  await see('too many tries', 'too-many-tries');
  expect([await page.locator('main [role=alert]').innerText(), sent('/factors/:method/answer')]).toEqual([
    expect.stringContaining('The entry that you scanned is useless'),
    5,
  ]);
});

test('a right code in a second tab is told that the factors have changed', async () => {
  const { page, see, type, code } = await enrolling();
  const tab = await page.context().newPage();
  await tab.goto('/factors');
  await tab.getByRole('button', { name: 'Set up an app' }).click();
  await tab.getByText('Scan this').waitFor();
  const key = (await tab.locator('#secret').innerText()).replaceAll(' ', '');
  await tab.getByLabel('Code', { exact: true }).fill((await codeOf(key, Date.now())).code);
  await tab.keyboard.press('Enter');
  await tab.getByText('Save these recovery codes').waitFor();
  await type(await code());
  await see('Your factors have changed');
  await page.reload();
  expect(await page.locator('main b').allInnerTexts()).toEqual(['Authenticator app', 'Recovery codes']);
});
