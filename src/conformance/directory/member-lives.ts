// Members whose rows have changed since they were written, or change while they are listed.
import type { DirectorySyncStore } from '../../directory/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { collect, expectMembers, expectRejection, expectSame } from '../kit/expect.js';
import { writeDuring } from '../kit/schedules.js';
import { crowdOf, expectList, ID, join, line, OTHER, ownerOf, setId } from './member-probes.js';
import { addMember, EMAIL, grant, grantsOf, LATER, revoke, THEN } from './store-probes.js';

export function laterChecks(check: Define<DirectorySyncStore>): Check[] {
  const markAbsent = (
    store: DirectorySyncStore,
    userId: string,
    directory_id: string | null,
    organizationId = 'org_1',
  ): Promise<void> =>
    store.transaction(EMAIL, (transaction) =>
      transaction.updateMember(organizationId, userId, { directory_id, absent_at: LATER }),
    );
  return [
    check(
      'SYNCSTORE-1',
      'a member stays listed as their last role is revoked, granted again, and kept in absence',
      async (store) => {
        const ada = await store.transaction(EMAIL, addMember);
        await store.transaction(EMAIL, (transaction) => revoke(transaction, ada, ['a']));
        await expectList(store, 'org_1', [line(ada, EMAIL)]);
        await store.transaction(EMAIL, (transaction) =>
          transaction.insertGrants([grant(ada, { source: 'manual' })]),
        );
        await expectList(store, 'org_1', [line(ada, EMAIL)]);
        await store.transaction(EMAIL, (transaction) =>
          transaction.insertGrants([grant(ada, { valid_from: LATER })]),
        );
        await markAbsent(store, ada, null);
        await expectList(store, 'org_1', [line(ada, EMAIL, { roles: ['a'], absent_at: LATER })]);
      },
    ),
    check('STORE-1', 'the grants of an absent member can be read back', async (store) => {
      const ada = await store.transaction(EMAIL, addMember);
      await markAbsent(store, ada, null);
      const grants = await store.transaction(EMAIL, (transaction) => grantsOf(transaction, ada));
      expectMembers('findActiveGrants for an absent member', grants, ['directory role a']);
    }),
    check(
      'SYNCSTORE-3',
      'an absent member keeps their id, and an id that was replaced is free',
      async (store) => {
        const [ada, bob] = [await join(store, EMAIL), await join(store, OTHER)];
        await markAbsent(store, ada, ID);
        expectSame('the owner of an absent member’s id', await ownerOf(store, 'org_1', ID), ada);
        await expectRejection('updateMember with an absent member’s id', () =>
          setId(store, 'org_1', bob, ID),
        );
        await setId(store, 'org_1', ada, 'another id');
        expectSame('the owner of an id that was replaced', await ownerOf(store, 'org_1', ID), null);
        await setId(store, 'org_1', bob, ID);
        expectSame('the owner of an id that was given again', await ownerOf(store, 'org_1', ID), bob);
      },
    ),
    check('SYNCSTORE-5', 'a membership in which the user is absent counts too', async (store) => {
      const ada = await join(store, EMAIL);
      const other = { organization_id: 'org_2', user_id: ada, source: 'directory', joined_at: THEN };
      await store.transaction(EMAIL, (transaction) => transaction.insertMembership(other));
      await markAbsent(store, ada, null, 'org_2');
      const hasOther = await store.transaction(EMAIL, (transaction) =>
        transaction.hasOtherMembership('org_1', ada),
      );
      expectSame('hasOtherMembership beside an absent one', hasOther, true);
    }),
  ];
}

/** Pages by `OFFSET` in the order of a column that changes, or by that column itself, skip or repeat a member. */
export function pagingCheck(check: Define<DirectorySyncStore>): Check {
  return check(
    'SYNCSTORE-1',
    'a write during a list hides no member, and repeats none',
    large(async (store) => {
      await crowdOf(store);
      const ids = (await collect(store.listMembers('org_1'))).map(({ user_id }) => user_id);
      const writes: Record<string, (first: string) => Promise<unknown>> = {
        // The first member moves to the end of any order by email, id or absence.
        'an update': (first) =>
          store.transaction('zoe@example.test', async (transaction) => {
            await transaction.updateMember('org_1', first, { directory_id: 'zoe', absent_at: LATER });
            await transaction.updateUser(first, { email: 'zoe@example.test', email_verified_at: LATER });
          }),
        'a revocation': (first) =>
          store.transaction(EMAIL, (transaction) => revoke(transaction, first, ['a', 'b'])),
        'a grant': (first) =>
          store.transaction(EMAIL, (transaction) =>
            transaction.insertGrants(
              ['c', 'd', 'e', 'f'].map((privilege_key) => grant(first, { privilege_key })),
            ),
          ),
        'a new member': () => join(store, EMAIL),
      };
      for (const [what, write] of Object.entries(writes)) {
        const listed = await writeDuring(store.listMembers('org_1'), ({ user_id }) => write(user_id));
        const known = new Set(ids);
        const lasting = listed.map(({ user_id }) => user_id).filter((id) => known.has(id));
        expectMembers(`listMembers, with ${what} in its middle,`, lasting, ids, () => 'a member');
      }
    }),
  );
}
