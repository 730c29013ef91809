import type { DirectorySyncStore } from '../../directory/index.js';
import { checksOn, checksOnBoth, large, nothing, type Check } from '../kit/check.js';
import { collect, expectMembers, expectRejection, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { long, MANY, nearNames, times } from '../kit/probes.js';
import { breakDuring, settle } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { revocationCheck, userIdChecks } from './member-history.js';
import { laterChecks, pagingCheck } from './member-lives.js';
import { lockChecks } from './member-locks.js';
import { crowdOf, expectList, ID, join, line, OTHER, ownerOf, setId } from './member-probes.js';
import type { DirectorySyncStoreHarness } from './store-harness.js';
import { addMember, EMAIL, grant, LATER, revoke, THEN } from './store-probes.js';
import { rowChecks } from './store-rows.js';

/**
 * Returns the conformance checks for a `DirectorySyncStore`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function directorySyncStoreChecks<Adapter extends DirectorySyncStore>(
  harness: DirectorySyncStoreHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { listMembers: 'list' });
  return [
    ...rowChecks(harness),
    check(
      'SYNCSTORE-1',
      'a list has the directory’s members, with the directory’s active roles alone',
      async (store) => {
        const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
        const strangers = [
          await join(store, 'eve@example.test', 'org_1', 'manual'),
          await join(store, 'joe@example.test', 'org_2'),
        ];
        await store.transaction(EMAIL, async (transaction) => {
          const variants = [
            {},
            { privilege_key: 'b, "c"' },
            { privilege_key: 'gone' },
            { privilege_key: 'x', source: 'manual' },
            { privilege_key: 'x', privilege_type: 'permission' },
            { privilege_key: 'x', subject_type: 'group' },
            { privilege_key: 'x', organization_id: 'org_2' },
          ];
          await transaction.insertGrants(variants.map((columns) => grant(ada, columns)));
          await revoke(transaction, ada, ['gone']);
          for (const id of strangers)
            expectSame(
              'lockMember for a user who is no directory member',
              await transaction.lockMember('org_1', id),
              null,
            );
        });
        await expectList(store, 'org_1', [line(ada, EMAIL, { roles: ['a', 'b, "c"'] }), line(bob, OTHER)]);
        for (const near of nearNames('org_1')) await expectList(store, near, []);
      },
    ),
    check(
      'SYNCSTORE-1',
      'a list of 1,100 members is whole',
      large(async (store) => {
        await expectList(store, 'org_1', await crowdOf(store));
      }),
    ),
    check(
      'SYNCSTORE-1',
      'a member with 1,100 roles, some of them long, is listed with all of them',
      large(async (store) => {
        const [ada, roles] = [
          await join(store, EMAIL),
          [...times(MANY - 2, (index) => `role ${index}`), long(1), long(2)],
        ];
        await store.transaction(EMAIL, (transaction) =>
          transaction.insertGrants(roles.map((privilege_key) => grant(ada, { privilege_key }))),
        );
        const listed = (await collect(store.listMembers('org_1'))).flatMap((member) => member.roles);
        expectMembers('the roles that listMembers returned', listed, roles);
      }),
    ),
    pagingCheck(checksOn(harness, nothing)),
    check('SYNCSTORE-2', 'an update changes one row, and can be made again with null', async (store) => {
      const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
      await store.transaction(EMAIL, (transaction) =>
        transaction.insertMembership({
          organization_id: 'org_2',
          user_id: ada,
          source: 'directory',
          joined_at: THEN,
        }),
      );
      for (const [email, directory_id, absent_at] of [
        ['new@example.test', ID, LATER],
        [EMAIL, null, null],
      ] as const) {
        await store.transaction(email, async (transaction) => {
          await transaction.updateMember('org_1', ada, { directory_id, absent_at });
          await transaction.updateUser(ada, { email, email_verified_at: null });
          const member = await transaction.lockMember('org_1', ada);
          expectSame(
            'the member',
            member && line(member.user_id, member.email, member),
            line(ada, email, { directory_id, absent_at }),
          );
          for (const asked of [EMAIL, 'new@example.test'])
            expectSame(
              `whether findUser("${asked}") is that user`,
              (await transaction.findUser(asked))?.id === ada,
              asked === email,
            );
        });
        await expectList(store, 'org_1', [line(ada, email, { directory_id, absent_at }), line(bob, OTHER)]);
        await expectList(store, 'org_2', [line(ada, email)]);
      }
    }),
    check('SYNCSTORE-2', 'a transaction that fails updates nothing', async (store) => {
      const ada = await join(store, EMAIL);
      await expectRejection('a transaction whose work rejects', () =>
        store.transaction(EMAIL, async (transaction) => {
          await transaction.updateMember('org_1', ada, { directory_id: ID, absent_at: LATER });
          await transaction.updateUser(ada, { email: OTHER, email_verified_at: null });
          throw new Error('the work failed');
        }),
      );
      await expectList(store, 'org_1', [line(ada, EMAIL)]);
      expectSame('the owner of the id', await ownerOf(store, 'org_1', ID), null);
    }),
    check('SYNCSTORE-3', 'an id finds its member alone, and in their organization alone', async (store) => {
      const [ada, joe] = [await join(store, EMAIL), await join(store, OTHER, 'org_2')];
      await setId(store, 'org_1', ada, ID);
      expectSame('the owner of the id in another organization', await ownerOf(store, 'org_2', ID), null);
      await setId(store, 'org_2', joe, ID);
      expectSame(
        'the owners of the id',
        [await ownerOf(store, 'org_1', ID), await ownerOf(store, 'org_2', ID)],
        [ada, joe],
      );
      for (const near of nearNames(ID))
        expectSame(`the owner of "${near}"`, await ownerOf(store, 'org_1', near), null);
      await setId(store, 'org_1', ada, long(1));
      const owners = [await ownerOf(store, 'org_1', long(1)), await ownerOf(store, 'org_1', long(2))];
      expectSame('the owners of two long ids that differ in their ends', owners, [ada, null]);
    }),
    check('SYNCSTORE-3', 'a second member cannot be given an id', async (store) => {
      const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
      await setId(store, 'org_1', ada, ID);
      await expectRejection('updateMember with another member’s id', () => setId(store, 'org_1', bob, ID));
      await expectList(store, 'org_1', [line(ada, EMAIL, { directory_id: ID }), line(bob, OTHER)]);
    }),
    ...lockChecks(check),
    ...laterChecks(check),
    revocationCheck(check),
    ...userIdChecks(check),
    check('SYNCSTORE-5', 'only the user’s own membership of another organization counts', async (store) => {
      const ada = await join(store, EMAIL);
      await join(store, OTHER, 'org_2');
      await store.transaction(EMAIL, async (transaction) => {
        expectSame('hasOtherMembership with one', await transaction.hasOtherMembership('org_1', ada), false);
        await transaction.insertMembership({
          organization_id: 'org_2',
          user_id: ada,
          source: 'manual',
          joined_at: THEN,
        });
        expectSame(
          'hasOtherMembership with a manual one beside it',
          await transaction.hasOtherMembership('org_1', ada),
          true,
        );
      });
    }),
    checksOn(harness, nothing)(
      'SYNCSTORE-6',
      'a list that the store’s failure hits is whole, or rejects',
      large(async (store) => {
        const { length } = await crowdOf(store);
        const list = await breakDuring(
          () => harness.breakBackend?.(original(store)),
          store.listMembers('org_1'),
        );
        expectSame('the length of a listMembers that did not reject', list?.length ?? length, length);
        await expectRejection('listMembers', () => collect(store.listMembers('org_1')));
      }),
      lacks(harness, 'breakBackend'),
    ),
    checksOn(harness, nothing)(
      'STORE-1',
      'a statement that the store’s failure hits is right, or rejects',
      async (store, { created }) => {
        const ada = await store.transaction(EMAIL, addMember);
        await setId(store, 'org_1', ada, ID);
        const other = { organization_id: 'org_2', user_id: ada, source: 'manual', joined_at: THEN };
        await store.transaction(EMAIL, (transaction) => transaction.insertMembership(other));
        let broken: Promise<unknown> | undefined;
        const missed = new Set<string>();
        await settle(() =>
          store.transaction(EMAIL, async (transaction) => {
            await (broken ??= Promise.resolve(harness.breakBackend?.(created)));
            const reads = {
              lockDirectoryId: () => transaction.lockDirectoryId('org_1', ID),
              findUser: () => transaction.findUser(EMAIL),
              lockMember: () => transaction.lockMember('org_1', ada),
              findMembership: () => transaction.findMembership('org_1', ada),
              findActiveGrants: async () => (await transaction.findActiveGrants('org_1', ada)).length,
              hasOtherMembership: () => transaction.hasOtherMembership('org_1', ada),
            };
            for (const [name, read] of Object.entries(reads))
              if ((await settle(async () => Boolean(await read()))) === false) missed.add(name);
          }),
        );
        expectSame(
          'the statements that found nothing, though the row exists, as the store failed,',
          [...missed],
          [],
        );
      },
      lacks(harness, 'breakBackend'),
    ),
  ];
}
