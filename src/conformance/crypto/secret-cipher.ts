import type { EncryptedSecret, SecretCipher } from '../../contracts/index.js';
import { checksOn, checksOnBoth, ifBreakable, large, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { reveals } from '../kit/encoding.js';
import { expectDistinct, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import type { BreakableHarness, StatefulHarness } from '../kit/harness.js';
import { long, MANY, stored, times } from '../kit/probes.js';
import { inWaves, RACES, settle, together } from '../kit/schedules.js';
import { alterations } from './alterations.js';

const SECRET = 'correct horse battery staple';
const SCOPE = 'user:7';
const SCOPES = [undefined, SCOPE];

/**
 * Returns the conformance checks for a `SecretCipher`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function secretCipherChecks<Adapter extends SecretCipher>(
  harness: StatefulHarness<Adapter> & BreakableHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { decrypt: 'value' });
  return [
    check('CIPHER-1', 'a stored record decrypts to its exact text, and does not show it', async (cipher) => {
      for (const scope of SCOPES) {
        for (const text of [
          SECRET,
          '',
          ' é e\u0301 订单 😀\0\n',
          '\uFEFFmarked',
          'long '.repeat(2000),
          '😀é'.repeat(1700),
          '0123456789abcdef',
          'ends in NUL\0',
          'padded\u0001',
        ]) {
          const record = stored(await cipher.encrypt(text, scope));
          expectSame('the scope of the record', record.scope, scope ?? null);
          expectThat(
            !reveals(record, SECRET),
            'encrypt to return a record that hides the text',
            `${sketch(record)}, which holds it as it is, in hex or in base64`,
          );
          expectSame('the decrypted text', await cipher.decrypt(record), text);
        }
      }
    }),
    check(
      'CIPHER-1',
      'first uses of a scope that race all stay readable',
      large(async (cipher) => {
        for (const [index, race] of RACES.entries()) {
          const records = new Map<EncryptedSecret, string>();
          const encrypt = (text: string) => async () =>
            records.set(await cipher.encrypt(text, `user:${index}`), text);
          await race(encrypt(SECRET), () => Promise.all(['one', 'two'].map((text) => encrypt(text)())));
          await inWaves([...records], async ([record, text]) =>
            expectSame('the decrypted text', await cipher.decrypt(record), text),
          );
        }
      }),
    ),
    check('CIPHER-2', 'ciphertexts of one text differ', async (cipher) => {
      for (const scope of SCOPES) {
        const first = await cipher.encrypt(SECRET, scope);
        const records = [first, ...(await together(9, () => cipher.encrypt(SECRET, scope)))];
        expectDistinct(
          'the ciphertexts that encrypt returned for one text',
          records.map(({ ciphertext }) => ciphertext),
        );
      }
    }),
    check(
      'CIPHER-3',
      'an altered or shortened ciphertext or data key does not decrypt',
      large(async (cipher) => {
        for (const [scope, text] of [
          [undefined, SECRET],
          [SCOPE, SECRET],
          [SCOPE, 'long '.repeat(2000)],
        ] as const) {
          const record = await cipher.encrypt(text, scope);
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
    ),
    check('CIPHER-4', 'a shredded scope stays unreadable', async (cipher) => {
      const records = [await cipher.encrypt(SECRET, SCOPE), await cipher.encrypt(SECRET, SCOPE)];
      for (const record of records) await cipher.decrypt(record);
      await cipher.encrypt(SECRET, 'user:8');
      await cipher.shred(SCOPE);
      for (const record of records)
        await expectRejection('decrypt after shred', () => cipher.decrypt(record));
      for (const fresh of [
        await settle(() => cipher.encrypt(SECRET, SCOPE)),
        await settle(() => cipher.encrypt(SECRET, SCOPE)),
      ])
        if (fresh !== undefined)
          expectSame(
            'a text that was encrypted after shred',
            await settle(() => cipher.decrypt(fresh)),
            SECRET,
          );
      for (const record of records) {
        await expectRejection('decrypt after the scope was used again', () => cipher.decrypt(record));
        for (const scope of [null, 'user:8'])
          await expectRejection('decrypt under another scope', () => cipher.decrypt({ ...record, scope }));
      }
      const again = await settle(() => cipher.encrypt(SECRET, SCOPE));
      await cipher.shred(SCOPE);
      if (again !== undefined)
        await expectRejection('decrypt after a second shred', () => cipher.decrypt(again));
    }),
    check(
      'CIPHER-4',
      'shredding reaches the last of 1,100 records',
      large(async (cipher) => {
        const records = await inWaves(times(MANY, String), (text) => cipher.encrypt(text, SCOPE));
        await cipher.shred(SCOPE);
        await inWaves(records, (record) =>
          expectRejection('decrypt after shred', () => cipher.decrypt(record)),
        );
      }),
    ),
    check(
      'CIPHER-4',
      'a use of a scope that races its shredding does not bring its key back',
      large(async (cipher) => {
        for (const [index, race] of [...RACES, ...RACES].entries()) {
          const scope = `user:${index}`;
          const record = await cipher.encrypt(SECRET, scope);
          const use = (): Promise<unknown> =>
            index < RACES.length ? cipher.decrypt(record) : cipher.encrypt(SECRET, scope);
          await race(
            () => settle(use),
            () => cipher.shred(scope),
          );
          await expectRejection('decrypt after shred raced a use of the scope', () => cipher.decrypt(record));
        }
      }),
    ),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, nothing)(
        'CIPHER-4',
        'shredding rejects while the key store is down',
        async (cipher, { created }) => {
          await cipher.encrypt(SECRET, SCOPE);
          await breakBackend(created);
          await expectRejection('shred', () => cipher.shred(SCOPE));
        },
      ),
    ),
    check('CIPHER-4', 'shredding spares other scopes', async (cipher) => {
      const others = [
        undefined,
        'user:70',
        'user:7:notes',
        'User:7',
        'user:7 ',
        'user_7',
        'group:7',
        'orgx1',
        long(1),
      ];
      const records = await Promise.all(others.map((scope) => cipher.encrypt(SECRET, scope)));
      for (const scope of [
        SCOPE,
        'user:*',
        'user:%',
        'org_1',
        'org.1',
        'null',
        'undefined',
        'default',
        long(2),
      ]) {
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
