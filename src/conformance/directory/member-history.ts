// What a store keeps beside a member's row: the count of their revocations, and the ids of users with no membership.
import type { DirectorySyncStore } from '../../directory/index.js';
import type { Check, Define } from '../kit/check.js';
import { collect, expectRejection, expectSame } from '../kit/expect.js';
import { nearNames } from '../kit/probes.js';
import { settle, together } from '../kit/schedules.js';
import { ID, join, OTHER, ownerOf, setId } from './member-probes.js';
import { abort, addUser, EMAIL, grant, LATER, revoke } from './store-probes.js';

/** SYNCSTORE-7. */
export function revocationCheck(check: Define<DirectorySyncStore>): Check {
  return check(
    'SYNCSTORE-7',
    'a role that came and went is counted, and no other grant is',
    async (store) => {
      const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
      const others = [
        { source: 'manual' },
        { privilege_type: 'permission' },
        { organization_id: 'org_2' },
        { subject_id: bob },
      ];
      await store.transaction(EMAIL, (transaction) =>
        transaction.insertGrants(others.map((columns) => grant(ada, { ...columns, revoked_at: LATER }))),
      );
      for (const count of [0, 1, 2]) {
        const listed = (await collect(store.listMembers('org_1'))).find(({ user_id }) => user_id === ada);
        expectSame('the revocations in listMembers', listed?.revocations, count);
        await store.transaction(EMAIL, async (transaction) => {
          expectSame(
            'the revocations in lockMember',
            (await transaction.lockMember('org_1', ada))?.revocations,
            count,
          );
          await transaction.insertGrants([grant(ada)]);
          await revoke(transaction, ada, ['a']);
        });
      }
    },
  );
}

/** SYNCSTORE-8. */
export function userIdChecks(check: Define<DirectorySyncStore>): Check[] {
  const userWith = (store: DirectorySyncStore, id: string): Promise<string | null> =>
    store.transaction(EMAIL, (transaction) => transaction.lockUserDirectoryId(id));
  const give = (store: DirectorySyncStore, userId: string): Promise<void> =>
    store.transaction(EMAIL, (transaction) => transaction.insertUserDirectoryId(userId, ID));
  return [
    check(
      'SYNCSTORE-8',
      'an id with no organization finds its one user, and is no member’s id',
      async (store) => {
        const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
        await setId(store, 'org_1', bob, ID);
        await abort(store, (transaction) => transaction.insertUserDirectoryId(ada, ID));
        expectSame(
          'the user of an id that was rolled back, and that a member has,',
          await userWith(store, ID),
          null,
        );
        await give(store, ada);
        await expectRejection('insertUserDirectoryId with another user’s id', () => give(store, bob));
        expectSame(
          'the user and the member with the id',
          [await userWith(store, ID), await ownerOf(store, 'org_1', ID)],
          [ada, bob],
        );
        for (const near of nearNames(ID))
          expectSame(`the user of "${near}"`, await userWith(store, near), null);
        const ids = await store.transaction(EMAIL, async (transaction) => [
          await transaction.findUserDirectoryId(ada),
          await transaction.findUserDirectoryId(bob),
        ]);
        expectSame('findUserDirectoryId for a user with an id and one without', ids, [ID, null]);
      },
    ),
    check(
      'SYNCSTORE-8',
      'first logins with no organization, one id and five emails make one user',
      async (store) => {
        const results = await together(5, (index) =>
          settle(() =>
            store.transaction(`alias${index}@example.test`, async (transaction) => {
              if ((await transaction.lockUserDirectoryId(ID)) !== null) return 'found';
              await transaction.insertUserDirectoryId(
                await addUser(transaction, `alias${index}@example.test`),
                ID,
              );
              return 'created';
            }),
          ),
        );
        expectSame(
          'the results of five transactions that each insert a user unless lockUserDirectoryId finds one',
          results.map((result) => result ?? 'rejected').sort(),
          ['created', 'found', 'found', 'found', 'found'],
        );
      },
    ),
  ];
}
