import type { SecretCipher } from '../../contracts/index.js';
import { checksOn, nothing, type Check, type Harness } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { alterations, settle, stored, together } from '../kit/probes.js';
import { reveals } from '../kit/encoding.js';

const SECRET = 'correct horse battery staple';
const SCOPE = 'user:7';
const SCOPES = [undefined, SCOPE];

/** The checks of a `SecretCipher`. */
export function secretCipherChecks<Adapter extends SecretCipher>(
  harness: Harness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, nothing);
  return [
    check('CIPHER-1', 'a stored record decrypts to its exact text, and does not show it', async (cipher) => {
      for (const scope of SCOPES) {
        for (const text of [SECRET, '', ' é 订单 😀\0\n', '\uFEFFmarked', 'long '.repeat(2000)]) {
          const record = stored(await cipher.encrypt(text, scope));
          expectSame('the scope of the record', record.scope, scope ?? null);
          expectThat(
            !reveals(record, SECRET),
            'a record that hides the text',
            'one that holds it, merely encoded',
          );
          expectSame('the decrypted text', await cipher.decrypt(record), text);
        }
      }
    }),
    check('CIPHER-1', 'first uses of a scope that race all stay readable', async (cipher) => {
      for (const record of await together(5, () => cipher.encrypt(SECRET, SCOPE))) {
        expectSame('the decrypted text', await cipher.decrypt(record), SECRET);
      }
    }),
    check('CIPHER-2', 'ciphertexts of one text differ', async (cipher) => {
      for (const scope of SCOPES) {
        const first = await cipher.encrypt(SECRET, scope);
        const records = [first, ...(await together(9, () => cipher.encrypt(SECRET, scope)))];
        expectSame(
          'the number of distinct ciphertexts',
          new Set(records.map(({ ciphertext }) => ciphertext)).size,
          10,
        );
      }
    }),
    check('CIPHER-3', 'an altered ciphertext or data key does not decrypt', async (cipher) => {
      for (const scope of SCOPES) {
        const record = await cipher.encrypt(SECRET, scope);
        await cipher.decrypt(record);
        for (const field of ['ciphertext', 'wrapped_dek'] as const) {
          for (const altered of alterations(record[field] ?? '')) {
            await expectRejection(`decrypt with an altered ${field}`, () =>
              cipher.decrypt({ ...record, [field]: altered }),
            );
          }
        }
      }
    }),
    check('CIPHER-4', 'a shredded scope stays unreadable', async (cipher) => {
      const records = [await cipher.encrypt(SECRET, SCOPE), await cipher.encrypt(SECRET, SCOPE)];
      for (const record of records) await cipher.decrypt(record);
      await cipher.encrypt(SECRET, 'user:8');
      await cipher.shred(SCOPE);
      for (const record of records)
        await expectRejection('decrypt after shred', () => cipher.decrypt(record));
      await settle(() => cipher.encrypt(SECRET, SCOPE));
      for (const record of records) {
        await expectRejection('decrypt after the scope was used again', () => cipher.decrypt(record));
        for (const scope of [null, 'user:8'])
          await expectRejection('decrypt under another scope', () => cipher.decrypt({ ...record, scope }));
      }
    }),
    check('CIPHER-4', 'shredding spares other scopes', async (cipher) => {
      const others = [undefined, 'user:70', 'user:7:notes', 'User:7', 'group:7'];
      const records = await Promise.all(others.map((scope) => cipher.encrypt(SECRET, scope)));
      for (const scope of [SCOPE, 'user:*', 'user:%']) {
        await cipher.encrypt(SECRET, scope);
        await cipher.shred(scope);
      }
      for (const record of records)
        expectSame(
          `the text in the scope ${record.scope ?? 'null'}`,
          await settle(() => cipher.decrypt(record)),
          SECRET,
        );
    }),
  ];
}
