import type { DirectorySyncStore, DirectorySyncTransaction } from '../../directory/index.js';
import { checksOnBoth, large, nothing, type Check } from '../kit/check.js';
import { expectMembers, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { long, MANY, nearNames, times } from '../kit/probes.js';
import { settle } from '../kit/schedules.js';
import type { DirectorySyncStoreHarness } from './store-harness.js';
import {
  addMember,
  addMemberAs,
  addUser,
  EMAIL,
  grant,
  grantsOf,
  LATER,
  revoke,
  THEN,
} from './store-probes.js';
import { transactionChecks } from './store-transactions.js';
import { walkCheck } from './store-walk.js';

/** STORE-1 to STORE-4. */
export function rowChecks<Adapter extends DirectorySyncStore>(
  harness: DirectorySyncStoreHarness<Adapter>,
): Check[] {
  const check = checksOnBoth(harness, nothing, {});
  return [
    check('STORE-1', 'rows are read back, at once and later', async (store) => {
      const read = async (transaction: DirectorySyncTransaction, id: string, when: string): Promise<void> => {
        const user = await transaction.findUser(EMAIL);
        expectSame(
          `the user ${when}`,
          [user?.id === id, user?.email, user?.source],
          [true, EMAIL, 'directory'],
        );
        expectSame(
          `the membership's source ${when}`,
          (await transaction.findMembership('org_1', id))?.source,
          'manual',
        );
        expectMembers(`the grants ${when}`, await grantsOf(transaction, id), [
          'directory role a',
          'manual permission é "*\'',
        ]);
      };
      const id = await store.transaction(EMAIL, async (transaction) => {
        const created = await addMemberAs(transaction, 'manual', [
          {},
          { source: 'manual', privilege_type: 'permission', privilege_key: 'é "*\'' },
        ]);
        await read(transaction, created, 'in the same transaction');
        return created;
      });
      expectSame("the type of the transaction's result", typeof id, 'string');
      await store.transaction(EMAIL, (transaction) => read(transaction, id, 'in a later transaction'));
    }),
    check('STORE-1', 'a row is found under its exact keys alone', async (store) => {
      const other = await store.transaction('kiosk@example.test', (transaction) =>
        addUser(transaction, 'kiosk@example.test', null),
      );
      await store.transaction(EMAIL, async (transaction) => {
        const id = await addMember(transaction);
        await transaction.insertGrants([grant(other, { subject_type: 'group' })]);
        for (const email of [
          '%@example.test',
          'ad_@example.test',
          'adá@example.test',
          'da@example.test',
          'ada@example.tes',
          'a.da@example.test',
          'ada+1@example.test',
          '\u212Aiosk@example.test',
          'constructor',
        ]) {
          expectSame(`findUser("${email}")`, await transaction.findUser(email), null);
        }
        expectSame(
          'the source of a user who has none',
          (await transaction.findUser('kiosk@example.test'))?.source ?? null,
          null,
        );
        for (const [organization, user, whose] of [
          ['org_2', id, 'another organization'],
          ['org_1', other, 'another user'],
          ...nearNames('org_1').map((near) => [near, id, `the organization "${near}"`] as const),
        ] as const) {
          expectSame(
            `findMembership for ${whose}`,
            await transaction.findMembership(organization, user),
            null,
          );
          expectMembers(`the grants of ${whose}`, await grantsOf(transaction, user, organization), []);
        }
      });
    }),
    check(
      'STORE-1',
      '1,100 grants are written, read and revoked whole',
      large(async (store) => {
        const keys = [...times(MANY - 2, (index) => `role ${index}`), long(1), long(2)];
        const id = await store.transaction(EMAIL, (transaction) =>
          addMemberAs(
            transaction,
            'directory',
            keys.map((privilege_key) => ({ privilege_key })),
          ),
        );
        const read = (): Promise<string[]> =>
          store.transaction(EMAIL, (transaction) => grantsOf(transaction, id));
        expectMembers(
          'the grants',
          await read(),
          keys.map((key) => `directory role ${key}`),
        );
        await store.transaction(EMAIL, (transaction) => revoke(transaction, id, keys));
        expectMembers('the grants after all were revoked', await read(), []);
      }),
    ),
    check('STORE-1', 'long emails that differ only in their ends stay apart', async (store) => {
      const [stored, other] = [long(1, 'ada@'), long(2, 'ada@')];
      await store.transaction(stored, (transaction) => addUser(transaction, stored));
      for (const [asked, found] of [
        [stored, stored],
        [other, null],
      ] as const) {
        const user = await store.transaction(asked, (transaction) => transaction.findUser(asked));
        expectSame('the email that findUser returned', user?.email ?? null, found);
      }
    }),
    ...transactionChecks(check),
    walkCheck(check),
    check('STORE-4', 'revoking spares every grant that differs in one field', async (store) => {
      const other = await store.transaction('bob@example.test', (transaction) =>
        addUser(transaction, 'bob@example.test'),
      );
      await store.transaction(EMAIL, async (transaction) => {
        const id = await addMember(transaction);
        const variants = [
          { privilege_key: 'b' },
          { privilege_key: 'ab' },
          { privilege_key: 'A' },
          { source: 'manual' },
          { privilege_type: 'permission' },
          { organization_id: 'org_2' },
        ];
        await transaction.insertGrants([grant(other), ...variants.map((columns) => grant(id, columns))]);
        for (const near of nearNames('org_1')) await revoke(transaction, id, ['ab'], LATER, near);
        await revoke(transaction, id, ['a', 'b', '%', 'a_', 'x,ab']);
        expectMembers('the grants that are left', await grantsOf(transaction, id), [
          'directory role ab',
          'directory role A',
          'manual role a',
          'directory permission a',
        ]);
        expectMembers('the grants in another organization', await grantsOf(transaction, id, 'org_2'), [
          'directory role a',
        ]);
        expectMembers('the grants of another user', await grantsOf(transaction, other), ['directory role a']);
      });
    }),
    check('STORE-4', 'revoking hits every row that matches', async (store) => {
      const id = await store.transaction(EMAIL, addMember);
      // A store may refuse the second row.
      await settle(() =>
        store.transaction(EMAIL, (transaction) =>
          transaction.insertGrants([grant(id, { valid_from: LATER })]),
        ),
      );
      await store.transaction(EMAIL, (transaction) => revoke(transaction, id, ['a']));
      expectMembers(
        'the grants that are left',
        await store.transaction(EMAIL, (transaction) => grantsOf(transaction, id)),
        [],
      );
    }),
    check(
      'STORE-4',
      'a revoked row is kept as it was revoked, and its role can be granted again',
      async (store, { created }) => {
        await store.transaction(EMAIL, async (transaction) => {
          const id = await addMember(transaction);
          await transaction.insertGrants([grant(id, { subject_type: 'group' })]);
          await revoke(transaction, id, ['a'], THEN);
          await transaction.insertGrants([grant(id)]);
          await revoke(transaction, id, ['a'], LATER);
        });
        const rows = ((await harness.readGrants?.(created)) ?? []).map(({ revoked_at, revoked_reason }) =>
          revoked_at === null
            ? 'active'
            : `${revoked_reason ?? 'no reason'} at ${new Date(revoked_at).toJSON()}`,
        );
        expectSame('the rows', rows.sort(), [
          'active',
          `directory_sync_removed at ${THEN}`,
          `directory_sync_removed at ${LATER}`,
        ]);
      },
      lacks(harness, 'readGrants'),
    ),
  ];
}
