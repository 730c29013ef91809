import { createHmac, randomBytes } from 'node:crypto';
import { SubjectRef, type WrappedKey } from 'iam-contracts';
import {
  factorVerifierChecks,
  keyProviderChecks,
  secretCipherChecks,
  tokenSignerChecks,
} from 'iam-contracts/conformance';
import { expect, test } from 'vitest';
import { joseSigner } from '../src/jose-signer.js';
import { webCryptoCipher, webCryptoKeyProvider, type KeyRing } from '../src/webcrypto.js';
import { conforms, timeoutMs } from './support/conforms.js';
import { totp } from './support/totp.js';

const issuer = 'https://iam.example';

function keys(masterKey = randomBytes(32)) {
  return { ...webCryptoKeyProvider(masterKey), masterKey };
}

function cipher(
  masterKey = randomBytes(32),
  scopes = new Map<string, WrappedKey>(),
  ring: KeyRing = { 1: masterKey },
) {
  const adapter = webCryptoCipher(webCryptoKeyProvider(ring), {
    get: async (scope) => scopes.get(scope) ?? null,
    putIfAbsent: async (scope, key) => scopes.get(scope) ?? (scopes.set(scope, key), key),
    delete: async (scope) => void scopes.delete(scope),
  });
  return { ...adapter, masterKey, scopes };
}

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
conforms(
  'TokenSigner',
  'jose',
  tokenSignerChecks({
    create: ({ clock }) => joseSigner({ issuer, audience: 'shop', clock }),
    timeoutMs,
  }),
);
conforms(
  'KeyProvider',
  'WebCrypto',
  keyProviderChecks({ create: () => keys(), secondInstance: ({ masterKey }) => keys(masterKey), timeoutMs }),
);
conforms(
  'SecretCipher',
  'WebCrypto',
  secretCipherChecks({
    create: () => cipher(),
    secondInstance: ({ masterKey, scopes }) => cipher(masterKey, scopes),
    timeoutMs,
  }),
);

test('a token for another service is refused', async () => {
  const [named, nameless] = [await joseSigner({ issuer, audience: 'shop' }), await joseSigner({ issuer })];
  for (const signer of [named, nameless])
    await expect(signer.parse(await signer.issue({ aud: 'billing' }, 60))).rejects.toThrow();
  for (const aud of ['shop', ['billing', 'shop']])
    expect((await named.parse(await named.issue({ aud }, 60))).aud).toEqual(aud);
  expect((await named.parse(await named.issue({}, 60))).aud).toBe('shop');
  expect((await nameless.parse(await nameless.issue({}, 60))).iss).toBe(issuer);
});

test('a key that is withdrawn verifies nothing, whether it was retired or active', async () => {
  const signer = await joseSigner({ issuer });
  const retired = await signer.issue({}, 60);
  await signer.rotate();
  const active = await signer.issue({}, 60);
  const kids = (await signer.jwks()).map(({ kid }) => kid);
  await signer.withdraw(kids[0]!);
  await expect(signer.parse(retired)).rejects.toThrow();
  expect((await signer.parse(active)).iss).toBe(issuer);
  await signer.withdraw(kids[1]!);
  await expect(signer.parse(active)).rejects.toThrow();
  expect([(await signer.parse(await signer.issue({}, 60))).iss, (await signer.jwks()).length]).toEqual([
    issuer,
    1,
  ]);
  await expect(signer.withdraw('mistyped')).rejects.toThrow('no published key');
});

test('secrets stay readable under a version 2 master key, and say so when version 1 is gone', async () => {
  const { masterKey, scopes, encrypt } = cipher();
  const records = [await encrypt('plain'), await encrypt('scoped', 'user:7')];
  const next = randomBytes(32);
  const rotated = cipher(masterKey, scopes, { 1: masterKey, 2: next });
  expect(await Promise.all(records.map(rotated.decrypt))).toEqual(['plain', 'scoped']);
  expect((await rotated.encrypt('new')).key_version).toBe(2);
  await expect(cipher(next, scopes, { 2: next }).decrypt(records[0]!)).rejects.toThrow(
    'no version 1 of local',
  );
});

test.each<any>([
  'correct horse battery staple 123',
  { 1: 'a'.repeat(32) },
  new Uint8Array(32),
  randomBytes(16),
  {},
  undefined,
  { v1: randomBytes(32) },
])('master key %# is refused', (key) =>
  expect(() => webCryptoKeyProvider(key)).toThrow(/master key|key ring/),
);

test('an 80-bit TOTP secret works, and a shorter one says why it does not', async () => {
  const [ada, app] = [new SubjectRef('user', 7), totp({ now: () => 30_000 })];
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
