import { createHmac, randomBytes } from 'node:crypto';
import { SubjectRef, type FactorVerifier } from 'iam-contracts';
import { factorVerifierChecks } from 'iam-contracts/conformance';
import { ManualClock } from 'iam-contracts/testing';
import { memoryFactorStore, totpMethod, totpVerifier } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider, type KeyRing } from 'iam-contracts-adapters/webcrypto';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, test, vi } from 'vitest';
import { begin, newCipher, withEnrolment } from './support/enrol.js';
import { codeOf, totp } from './support/totp.js';

const ada = new SubjectRef('user', 7);

conforms(
  'FactorVerifier',
  'otplib',
  factorVerifierChecks({
    create: ({ clock }) => totp(clock),
    secondInstance: ({ stored }, { clock }) => totp(clock, stored),
    prove: (app, subject, device) => app.prove(subject, device),
    timeStepMs: 30_000,
    timeoutMs,
  }),
);

test('an 80-bit TOTP secret works, and a shorter one says why it does not', async () => {
  const app = totp({ now: () => 30_000 });
  // RFC 4226, for the step 1. The secret is "Hello!" and four bytes more.
  const mac = createHmac('sha1', Buffer.from('48656c6c6f21deadbeef', 'hex'))
    .update(Buffer.from('0000000000000001', 'hex'))
    .digest();
  const code = String((mac.readUInt32BE(mac[19]! & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
  app.stored.secrets.set('user:7', 'JBSWY3DPEHPK3PXP');
  expect(await app.verify(ada, { code })).toBe(true);
  app.stored.secrets.set('user:7', 'JBSWY3DP');
  await expect(app.verify(ada, { code })).rejects.toThrow(/at least/);
});

test.each([
  [-60, false],
  [-59, true],
  [2, true],
  [30, true],
  [31, false],
])(
  'in the last second of a step, a phone whose clock is %i seconds off is accepted: %s',
  async (seconds, isAccepted) => {
    const now = 1_800_000_029_000;
    const app = totp({ now: () => now });
    expect(await app.verify(ada, await app.prove(ada, { now: () => now + seconds * 1000 }))).toBe(isAccepted);
  },
);

function start() {
  const [store, clock] = [memoryFactorStore(), new ManualClock()];
  /** The method with a cipher of its own, and a function that enrols an app and returns its display. */
  function method() {
    const { factor, enrolment } = withEnrolment(
      totpMethod({ store, issuer: 'Shop', cipher: newCipher(), clock }),
    );
    async function addApp() {
      const { options, finish } = await begin(enrolment, ada);
      const code = () => codeOf(options.secret, clock.now());
      expect(await finish(await code())).toBe(true);
      return code;
    }
    const verify = async (code: () => ReturnType<typeof codeOf>) =>
      (factor as FactorVerifier).verify(ada, await code());
    return { enrolment, addApp, verify };
  }
  return { store, clock, method, ...method() };
}

test('a new app enrols in the step of the last step-up, and then each app’s code works once', async () => {
  const { clock, addApp, verify } = start();
  const first = await addApp();
  expect(await verify(first)).toBe(false);
  clock.advance(30_000);
  expect(await verify(first)).toBe(true);
  const second = await addApp();
  clock.advance(30_000);
  expect([await verify(second), await verify(first), await verify(second), await verify(first)]).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test('a subject has three apps at most, and one that is removed stops working', async () => {
  const { store, clock, enrolment, addApp, verify } = start();
  const apps = [await addApp(), await addApp(), await addApp()];
  await expect(begin(enrolment, ada)).rejects.toMatchObject({
    reason: 'too_many_factors',
  });
  await store.remove(ada, (await store.list(ada)).filter(({ method }) => method === 'totp')[1]!.id);
  apps.push(await addApp());
  clock.advance(30_000);
  expect(await Promise.all(apps.map(verify))).toEqual([true, false, true, true]);
});

test('neither the enrolment’s state nor the store holds the secret', async () => {
  const { store, clock, enrolment } = start();
  const { options, state, finish } = await begin(enrolment, ada);
  expect([await finish({ code: 'wrong' }), await store.list(ada)]).toEqual([false, []]);
  expect(await finish(await codeOf(options.secret, clock.now()))).toBe(true);
  expect(state + JSON.stringify(await store.list(ada))).not.toContain(options.secret);
});

test('a secret that cannot be decrypted is an error, unless another app matches', async () => {
  const { clock, method, addApp } = start();
  const lost = await addApp();
  const rekeyed = method();
  const kept = await rekeyed.addApp();
  clock.advance(30_000);
  await expect(rekeyed.verify(lost)).rejects.toThrow();
  expect(await rekeyed.verify(kept)).toBe(true);
});

test('the app shows the account’s name, and an enrolment that loses a race fails', async () => {
  const { enrolment } = withEnrolment(
    totpMethod({
      store: memoryFactorStore(),
      issuer: 'Shop',
      cipher: newCipher(),
      accountNameOf: () => 'Ada',
    }),
  );
  const results = [];
  for (const { options, finish } of [await begin(enrolment, ada), await begin(enrolment, ada)])
    results.push(options.uri.split('?')[0], await finish(await codeOf(options.secret, Date.now())));
  expect(results).toEqual(['otpauth://totp/Shop:Ada', true, 'otpauth://totp/Shop:Ada', false]);
});

test('a claimStep that returns a database’s result rejects', async () => {
  const secret = 'A'.repeat(32);
  const { verify } = totpVerifier({
    secretOf: async () => secret,
    claimStep: async (): Promise<any> => ({ rowCount: 0 }),
  });
  await expect(verify(ada, await codeOf(secret, Date.now()))).rejects.toThrow(
    'claimStep: expected true or false',
  );
});

test.each<[string, (code: string) => string]>([
  ['in two groups', (code) => `${code.slice(0, 3)} ${code.slice(3)}`],
  ['with a newline and a direction mark', (code) => `\u200e${code}\r\n`],
  ...Object.entries({ 'full-width': 0xff10, Persian: 0x6f0, Devanagari: 0x966, monospace: 0x1d7f6 }).map(
    ([name, zero]): [string, (code: string) => string] => [
      `in ${name} digits`,
      (code) => code.replace(/\d/g, (digit) => String.fromCodePoint(zero + Number(digit))),
    ],
  ),
])('a code %s is accepted, and only once', async (_, typed) => {
  const app = totp(new ManualClock());
  const { code } = await app.prove(ada);
  expect([await app.verify(ada, { code: typed(code) }), await app.verify(ada, { code })]).toEqual([
    true,
    false,
  ]);
});

test.each([
  ['jbsw y3dp ehpk 3pxp jbsw y3dp ehpk 3pxp\n', 'JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP'],
  // The last letter has two bits that belong to no byte.
  ['JBSWY3DPEHPK3PXPJBSWY3DPEH', 'JBSWY3DPEHPK3PXPJBSWY3DPEE'],
  ['JBSWY3DP-EHPK3PXP-JBSWY3DP-EE======', 'JBSWY3DPEHPK3PXPJBSWY3DPEE'],
])('the imported secret %j is read as an app reads it', async (stored, canonical) => {
  const app = totp({ now: () => 30_000 });
  app.stored.secrets.set('user:7', stored);
  expect(await app.verify(ada, await codeOf(canonical, 30_000))).toBe(true);
  app.stored.secrets.set('user:7', `${canonical}1`);
  await expect(app.verify(ada, { code: '000000' })).rejects.toThrow('not in base32');
});

test('the label has one colon, after the same issuer as in the query', async () => {
  const { enrolment } = withEnrolment(
    totpMethod({
      store: memoryFactorStore(),
      issuer: 'Depot: Staging',
      cipher: newCipher(),
    }),
  );
  const uri = new URL((await begin(enrolment, new SubjectRef('user', 'urn:people:41'))).options.uri);
  expect([decodeURIComponent(uri.pathname), uri.searchParams.get('issuer')]).toEqual([
    '/Depot Staging:urn people 41',
    'Depot Staging',
  ]);
});

test('a secret moves to the active master key when it is used, and a failure to move it fails no step-up', async () => {
  const [store, clock, onError] = [memoryFactorStore(), new ManualClock(), vi.fn()];
  const update = vi.fn(store.update).mockRejectedValueOnce(new Error('down'));
  const ring = { 1: randomBytes(32), 2: randomBytes(32) };
  function on(keys: KeyRing, activeVersion: number) {
    const cipher = webCryptoCipher(webCryptoKeyProvider(keys, { activeVersion }));
    return withEnrolment(totpMethod({ store: { ...store, update }, issuer: 'Shop', cipher, clock, onError }));
  }
  const { options, finish } = await begin(on(ring, 1).enrolment, ada);
  await finish(await codeOf(options.secret, clock.now()));
  for (const keys of [ring, ring, { 2: ring[2] }]) {
    clock.advance(30_000);
    expect(
      await (on(keys, 2).factor as FactorVerifier).verify(ada, await codeOf(options.secret, clock.now())),
    ).toBe(true);
  }
  expect([update.mock.calls.length, onError.mock.calls]).toEqual([2, [[new Error('down')]]]);
});
