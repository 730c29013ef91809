import type { DirectoryStore, DirectoryTransaction } from '../../directory/index.js';
import { checksOn, lacks, nothing, type Check, type Harness } from '../kit/check.js';
import { expectMembers, expectSame } from '../kit/expect.js';
import { RACES, settle, together } from '../kit/probes.js';
import {
  abort,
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

/** The harness of a `DirectoryStore`. The checks use the organizations `org_1` and `org_2`. */
export interface DirectoryStoreHarness<Adapter> extends Harness<Adapter> {
  /** Reads every row of the grants, revoked ones included. */
  readonly readGrants?:
    ((store: Adapter) => readonly RevokedColumns[] | Promise<readonly RevokedColumns[]>) | undefined;
}

/** What `readGrants` must give of a row. */
type RevokedColumns = {
  /** As text, or as the driver gives it. */
  readonly revoked_at: string | Date | null;
  /** Why it was revoked. */
  readonly revoked_reason: string | null;
};

/** The checks of a `DirectoryStore`. */
export function directoryStoreChecks<Adapter extends DirectoryStore>(
  harness: DirectoryStoreHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, nothing);
  return [
    check('STORE-1', 'rows are read back, at once and later', async (store) => {
      const read = async (transaction: DirectoryTransaction, id: string, when: string): Promise<void> => {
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
    check('STORE-2', 'a transaction that fails leaves no new row', async (store) => {
      let id = '';
      await abort(store, async (transaction) => (id = await addMember(transaction)));
      await store.transaction(EMAIL, async (transaction) => {
        expectSame('whether the user is gone', (await transaction.findUser(EMAIL)) === null, true);
        expectSame('the membership after the failure', await transaction.findMembership('org_1', id), null);
        expectMembers('the grants after the failure', await grantsOf(transaction, id), []);
      });
    }),
    check('STORE-2', 'a transaction that fails revokes nothing', async (store) => {
      const id = await store.transaction(EMAIL, addMember);
      await abort(store, (transaction) => revoke(transaction, id, ['a']));
      expectMembers(
        'the grants after the failure',
        await store.transaction(EMAIL, (transaction) => grantsOf(transaction, id)),
        ['directory role a'],
      );
    }),
    check('STORE-2', 'a transaction that fails does not undo another', async (store) => {
      for (const [index, race] of RACES.entries()) {
        const email = `user${index}@example.test`;
        await race(
          () => abort(store, addMember),
          () => store.transaction(email, (transaction) => addUser(transaction, email)),
        );
        const user = await store.transaction(email, (transaction) => transaction.findUser(email));
        expectSame('the email of the user who was committed', user?.email, email);
      }
    }),
    check('STORE-3', 'first logins that race create one user', async (store) => {
      const login = async (transaction: DirectoryTransaction): Promise<string> =>
        (await transaction.findUser(EMAIL)) === null ? addMember(transaction).then(() => 'created') : 'found';
      const results = await together(
        5,
        async () => (await settle(() => store.transaction(EMAIL, login))) ?? 'rejected',
      );
      expectSame('the results', results.sort(), ['created', 'found', 'found', 'found', 'found']);
    }),
    check('STORE-3', 'later logins that race add a grant once', async (store) => {
      const id = await store.transaction(EMAIL, addMember);
      const login = (): Promise<void> =>
        store.transaction(EMAIL, async (transaction) => {
          await transaction.findUser(EMAIL);
          if ((await grantsOf(transaction, id)).length === 1)
            await transaction.insertGrants([grant(id, { privilege_key: 'b' })]);
        });
      await together(5, login);
      expectMembers(
        'the grants',
        await store.transaction(EMAIL, (transaction) => grantsOf(transaction, id)),
        ['directory role a', 'directory role b'],
      );
    }),
    check('STORE-4', 'revoking spares every grant that differs in one field', async (store) => {
      const other = await store.transaction('bob@example.test', (transaction) =>
        addUser(transaction, 'bob@example.test'),
      );
      await store.transaction(EMAIL, async (transaction) => {
        const id = await addMember(transaction);
        const variants = [
          { privilege_key: 'b' },
          { privilege_key: 'ab' },
          { source: 'manual' },
          { privilege_type: 'permission' },
          { organization_id: 'org_2' },
        ];
        await transaction.insertGrants([grant(other), ...variants.map((columns) => grant(id, columns))]);
        await revoke(transaction, id, ['a', 'b', '%']);
        expectMembers('the grants that are left', await grantsOf(transaction, id), [
          'directory role ab',
          'manual role a',
          'directory permission a',
        ]);
        expectMembers('the grants in another organization', await grantsOf(transaction, id, 'org_2'), [
          'directory role a',
        ]);
        expectMembers('the grants of another user', await grantsOf(transaction, other), ['directory role a']);
      });
    }),
    check(
      'STORE-4',
      'a revoked row is kept as it was revoked, and its role can be granted again',
      async (store) => {
        await store.transaction(EMAIL, async (transaction) => {
          const id = await addMember(transaction);
          await transaction.insertGrants([grant(id, { subject_type: 'group' })]);
          await revoke(transaction, id, ['a'], THEN);
          await transaction.insertGrants([grant(id)]);
          await revoke(transaction, id, ['a'], LATER);
        });
        const rows = ((await harness.readGrants?.(store)) ?? []).map(({ revoked_at, revoked_reason }) =>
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
