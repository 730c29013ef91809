import type { KeyProvider } from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { checksOn, nothing, type Check, type Harness } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { alterations, stored, together } from '../kit/probes.js';
import { reveals, toHex } from '../kit/encoding.js';

// Zeros at both ends, and bytes that are no UTF-8.
const key = (): Uint8Array => Uint8Array.from({ length: 32 }, (_, index) => (index === 31 ? 0 : index * 41));

/** The checks of a `KeyProvider`. */
export function keyProviderChecks<Adapter extends KeyProvider>(harness: Harness<Adapter>): readonly Check[] {
  const check = checksOn(harness, nothing);
  return [
    check('KEY-1', 'a stored key unwraps to its bytes, and does not show them', async (keys) => {
      const given = { plaintext: key(), wrapped: await keys.wrapDataKey(key()) };
      for (const { plaintext, wrapped } of [given, await keys.generateDataKey(), given]) {
        const types = [typeof wrapped.ciphertext, typeof wrapped.key_id, typeof wrapped.key_version];
        expectSame('the types of ciphertext, key_id and key_version', types, ['string', 'string', 'number']);
        expectThat(
          !reveals(wrapped, plaintext),
          'a record that hides the key',
          'one that holds it, merely encoded',
        );
        const same = hexOf(await keys.unwrapDataKey(stored(wrapped))) === hexOf(plaintext);
        expectThat(same, 'the bytes that were wrapped', 'other bytes');
      }
    }),
    check('KEY-2', 'generated keys differ', async (keys) => {
      const generated = await together(10, async () => hexOf((await keys.generateDataKey()).plaintext));
      expectSame('the number of distinct keys', new Set(generated).size, 10);
    }),
    check('KEY-2', 'wrappings of one key differ', async (keys) => {
      const wrapped = await together(10, async () => (await keys.wrapDataKey(key())).ciphertext);
      expectSame('the number of distinct ciphertexts', new Set(wrapped).size, 10);
    }),
    check('KEY-3', 'an altered ciphertext does not unwrap', async (keys) => {
      const wrapped = await keys.wrapDataKey(key());
      await keys.unwrapDataKey(wrapped);
      for (const ciphertext of alterations(wrapped.ciphertext)) {
        await expectRejection('unwrapDataKey of an altered record', () =>
          keys.unwrapDataKey({ ...wrapped, ciphertext }),
        );
      }
    }),
  ];
}

function hexOf(bytes: Uint8Array): string {
  expectThat(kindOf(bytes) === 'uint8array', 'a key as a Uint8Array', kindOf(bytes));
  return toHex(bytes);
}
