import { randomBytes } from 'node:crypto';
import type { WrappedKey } from 'iam-contracts';
import { keyProviderChecks, secretCipherChecks } from 'iam-contracts/conformance';
import { webCryptoCipher, webCryptoKeyProvider, type KeyRing } from 'iam-contracts-adapters/webcrypto';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, test } from 'vitest';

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
  expect(() => webCryptoKeyProvider(key)).toThrow(/^masterKeys.*: expected/),
);

test('without a store for scopes, only a value with no scope is encrypted', async () => {
  const { encrypt, decrypt, shred } = webCryptoCipher(keys());
  expect(await decrypt(await encrypt('plain'))).toBe('plain');
  for (const call of [() => encrypt('scoped', 'user:7'), () => shred('user:7')])
    await expect(call()).rejects.toMatchObject({ code: 'unsupported' });
});
