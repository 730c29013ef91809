import { tokenSignerChecks } from 'iam-contracts/conformance';
import { joseSigner } from 'iam-contracts-adapters/jose';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';

const issuer = 'https://iam.example';

/** It lists its keys in the opposite order each time. */
function keyStore() {
  const stored = new Map<string, string>();
  let calls = 0;
  const store = {
    stored,
    isDown: false,
    async list() {
      if (store.isDown) throw new Error('down');
      return ++calls % 2 ? [...stored.values()] : [...stored.values()].reverse();
    },
    add: async (kid: string, key: string) => stored.set(kid, key),
    remove: async (kid: string) => stored.delete(kid),
  };
  return store;
}

conforms(
  'TokenSigner',
  'jose',
  tokenSignerChecks({
    async create({ clock }) {
      const keys = keyStore();
      return { ...(await joseSigner({ issuer, audience: 'shop', keys, clock })), keys };
    },
    secondInstance: async ({ keys }, { clock }) => ({
      ...(await joseSigner({ issuer, audience: 'shop', keys, clock })),
      keys,
    }),
    breakBackend: ({ keys }) => (keys.isDown = true),
    timeoutMs,
  }),
);

test('a token for another service is rejected', async () => {
  const [named, nameless] = [
    await joseSigner({ keys: keyStore(), issuer, audience: 'shop' }),
    await joseSigner({ keys: keyStore(), issuer }),
  ];
  for (const signer of [named, nameless])
    await expect(signer.parse(await signer.issue({ aud: 'billing' }, 60))).rejects.toThrow();
  for (const aud of ['shop', ['billing', 'shop']])
    expect((await named.parse(await named.issue({ aud }, 60))).aud).toEqual(aud);
  for (const claims of [{}, { aud: undefined }])
    expect((await named.parse(await named.issue(claims, 60))).aud).toBe('shop');
  expect((await nameless.parse(await nameless.issue({}, 60))).iss).toBe(issuer);
});

test('a key that is withdrawn verifies nothing, whether it was retired or active', async () => {
  const signer = await joseSigner({ keys: keyStore(), issuer });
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
  await expect(signer.withdraw('mistyped')).rejects.toThrow('kid: expected the id of a published key');
});

test('processes that start and rotate at once sign with one key, and a withdrawal reaches both', async () => {
  const keys = keyStore();
  const both = await Promise.all([0, 1].map(() => joseSigner({ issuer, keys })));
  await Promise.all(both.map((signer) => signer.rotate()));
  const tokens = await Promise.all(both.map((signer) => signer.issue({}, 60)));
  const [kid, other] = tokens.map((token) => decodeProtectedHeader(token).kid!);
  expect([other, (await both[0]!.parse(tokens[1]!)).iss]).toEqual([kid, issuer]);

  const before = [...keys.stored.keys()];
  await both[0]!.withdraw(kid!);
  await expect(both[1]!.parse(tokens[1]!)).rejects.toThrow();
  expect(before).not.toContain(decodeProtectedHeader(await both[1]!.issue({}, 60)).kid);
});

test('a damaged key is reported without being quoted', async () => {
  const keys = keyStore();
  await joseSigner({ issuer, keys });
  for (const [kid, key] of keys.stored) keys.stored.set(kid, key.slice(0, -2));
  await expect(joseSigner({ issuer, keys })).rejects.toThrow(
    /^keys.list: item 0 is not a string that was passed to keys.add$/,
  );
});
