import type { KeyProvider } from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { readBoolean } from '../../internal/values/read-scalar.js';
import { checksOnBoth, large, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { reveals, toHex } from '../kit/encoding.js';
import { expectDistinct, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import type { StatefulHarness } from '../kit/harness.js';
import { stored, times } from '../kit/probes.js';
import { inWaves, together } from '../kit/schedules.js';
import { alterations } from './alterations.js';

// Zeros at both ends, and bytes that are no UTF-8.
const key = (): Uint8Array => Uint8Array.from({ length: 32 }, (_, index) => (index === 31 ? 0 : index * 41));

/** The harness of a `KeyProvider`. */
export interface KeyProviderHarness<Adapter> extends StatefulHarness<Adapter> {
  /**
   * True if wrapping the same key always produces the same ciphertext by design, as with AES key wrap (RFC
   * 3394 and RFC 5649).
   */
  readonly deterministic?: boolean | undefined;
}

/**
 * Returns the conformance checks for a `KeyProvider`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function keyProviderChecks<Adapter extends KeyProvider>(
  harness: KeyProviderHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { unwrapDataKey: 'value' });
  return [
    check('KEY-1', 'a stored key unwraps to its bytes, and does not show them', async (keys) => {
      const given = { plaintext: key(), wrapped: await keys.wrapDataKey(key()) };
      for (const { plaintext, wrapped } of [given, await keys.generateDataKey(), given]) {
        const types = [typeof wrapped.ciphertext, typeof wrapped.key_id, typeof wrapped.key_version];
        expectSame('the types of ciphertext, key_id and key_version', types, ['string', 'string', 'number']);
        expectThat(
          !reveals(wrapped, plaintext),
          'a wrapped key that hides its bytes',
          `${sketch(wrapped)}, which holds them as they are, in hex or in base64`,
        );
        const unwrapped = await keys.unwrapDataKey(stored(wrapped));
        expectBytes(unwrapped, hexOf(plaintext));
        // A caller wipes a key after its use.
        unwrapped.fill(0);
      }
    }),
    check(
      'KEY-1',
      'keys that are wrapped and unwrapped at one moment keep their own bytes',
      large(async (keys) => {
        // Each byte comes first and last in some key, and each key is a view into a larger buffer.
        const view = (first: number): Uint8Array =>
          Uint8Array.from(times(40, (index) => first + index)).subarray(4, 36);
        await inWaves(times(256, view), async (bytes) => {
          const expected = hexOf(bytes);
          const unwrapped = await keys.unwrapDataKey(stored(await keys.wrapDataKey(bytes)));
          expectBytes(unwrapped, expected);
        });
      }),
    ),
    check('KEY-2', 'generated keys differ', async (keys) => {
      const generated = await together(10, () => keys.generateDataKey());
      expectDistinct(
        'the keys that generateDataKey returned',
        generated.map(({ plaintext }) => hexOf(plaintext)),
      );
      for (const { plaintext, wrapped } of generated)
        expectBytes(await keys.unwrapDataKey(wrapped), hexOf(plaintext));
    }),
    readBoolean(harness.deterministic ?? false, 'deterministic')
      ? check('KEY-2', 'a deterministic wrap hides that two keys are alike', async (keys) => {
          const variants = [key(), key().fill(1, 31), key().map((byte) => ~byte)];
          const [base = '', alike = '', unlike = ''] = await Promise.all(
            variants.map(async (bytes) => (await keys.wrapDataKey(bytes)).ciphertext),
          );
          const distance = (other: string): number =>
            times(base.length, (at) => base[at] !== other[at]).filter(Boolean).length;
          // With a fixed IV or in ECB mode, a change to the last byte leaves half of the ciphertext as it was, or more.
          expectThat(
            distance(alike) > 0.7 * distance(unlike),
            'wrapDataKey to change the whole ciphertext when the last byte of a key changes',
            `${distance(alike)} changed characters, against ${distance(unlike)} for an unlike key`,
          );
        })
      : check('KEY-2', 'wrappings of one key differ', async (keys) => {
          const wrap = async (): Promise<string> => (await keys.wrapDataKey(key())).ciphertext;
          const wrapped = [await wrap(), await wrap(), await wrap(), ...(await together(7, wrap))];
          expectDistinct('the ciphertexts that wrapDataKey returned for one key', wrapped);
        }),
    check(
      'KEY-3',
      'an altered or shortened ciphertext does not unwrap',
      large(async (keys) => {
        const wrapped = await keys.wrapDataKey(key());
        await keys.unwrapDataKey(wrapped);
        for (const ciphertext of alterations(wrapped.ciphertext)) {
          await expectRejection('unwrapDataKey of an altered record', () =>
            keys.unwrapDataKey({ ...wrapped, ciphertext }),
          );
        }
      }),
    ),
  ];
}

function expectBytes(unwrapped: Uint8Array, hex: string): void {
  const got = `${unwrapped.length} bytes, ${sketch(hexOf(unwrapped))}`;
  expectThat(
    hexOf(unwrapped) === hex,
    `unwrapDataKey to return the ${hex.length / 2} bytes ${sketch(hex)}`,
    got,
  );
}

function hexOf(bytes: Uint8Array): string {
  expectThat(kindOf(bytes) === 'uint8array', 'a key as a Uint8Array', kindOf(bytes));
  return toHex(bytes);
}
