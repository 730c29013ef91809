import { randomBytes } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import type { WrappedKey } from 'iam-contracts';
import { keyProviderChecks, secretCipherChecks } from 'iam-contracts/conformance';
import { webCryptoCipher, webCryptoKeyProvider, type KeyRing } from 'iam-contracts-adapters/webcrypto';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, test, vi } from 'vitest';

function keys(masterKey = randomBytes(32)) {
  return { ...webCryptoKeyProvider(masterKey), masterKey };
}

function cipher(
  masterKey = randomBytes(32),
  scopes = new Map<string, WrappedKey>(),
  ring: KeyRing = { 1: masterKey },
) {
  const adapter = webCryptoCipher(
    webCryptoKeyProvider(ring, { activeVersion: Math.max(...Object.keys(ring).map(Number)) }),
    {
      get: async (scope) => scopes.get(scope) ?? null,
      putIfAbsent: async (scope, key) => scopes.get(scope) ?? (scopes.set(scope, key), key),
      replace: async (scope, old, key) =>
        scopes.get(scope)?.ciphertext === old.ciphertext && scopes.set(scope, key),
      delete: async (scope) => void scopes.delete(scope),
    },
  );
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

test('a second master key wraps nothing until it is made active, so the old processes can still read', async () => {
  const ring = { 1: randomBytes(32), 2: randomBytes(32) };
  for (const options of [{}, { activeVersion: 3 }])
    expect(() => webCryptoKeyProvider(ring, options)).toThrow('activeVersion');
  const { plaintext, wrapped } = await webCryptoKeyProvider(ring, {
    keyId: 'k',
    activeVersion: 1,
  }).generateDataKey();
  expect(await webCryptoKeyProvider(ring[1], { keyId: 'k' }).unwrapDataKey(wrapped)).toEqual(plaintext);
});

test('a key from another realm is accepted, and no message has a byte of a key', async () => {
  const bytes = Array.from({ length: 32 }, (_, index) => 200 + index);
  const { plaintext, wrapped } = await webCryptoKeyProvider(
    runInNewContext('Uint8Array.from(bytes)', { bytes }),
  ).generateDataKey();
  expect(await webCryptoKeyProvider(Buffer.from(bytes)).unwrapDataKey(wrapped)).toEqual(plaintext);
  for (const key of [bytes, { ...bytes }, Uint16Array.from(bytes), Buffer.from(bytes).toJSON(), { 1: 200 }])
    expect(() => webCryptoKeyProvider(key as any)).toThrow(/^masterKeys(?!.*2\d\d)/);
});

test('a scope’s key moves to the active master key when it is used, and does not come back after a shred', async () => {
  const { masterKey, scopes, encrypt } = cipher();
  const [kept, shredded] = [await encrypt('kept', 'user:7'), await encrypt('shredded', 'user:8')];
  const next = randomBytes(32);
  const rotated = cipher(masterKey, scopes, { 1: masterKey, 2: next });
  await Promise.all([rotated.decrypt(kept), rotated.decrypt(shredded), rotated.shred('user:8')]);
  expect([await cipher(next, scopes, { 2: next }).decrypt(kept), [...scopes.keys()]]).toEqual([
    'kept',
    ['user:7'],
  ]);
});

test('a scope’s key stays if its store cannot replace it, and the value is still read', async () => {
  const { masterKey, scopes, encrypt } = cipher();
  const record = await encrypt('secret', 'user:7');
  const provider = webCryptoKeyProvider({ 1: masterKey, 2: randomBytes(32) }, { activeVersion: 2 });
  const [write, onError] = [vi.fn(), vi.fn()];
  const store = { get: async (scope: string) => scopes.get(scope)!, putIfAbsent: write, delete: write };
  for (const given of [store, { ...store, replace: () => Promise.reject(new Error('down')) }])
    expect(await webCryptoCipher(provider, given, { onError }).decrypt(record)).toBe('secret');
  expect([write.mock.calls, onError.mock.calls]).toEqual([[], [[new Error('down')]]]);
});

test('the wrong master key is named as the cause', async () => {
  await expect(cipher().decrypt(await cipher().encrypt('secret'))).rejects.toThrow(
    'version 1 of the master key local does not fit',
  );
});
