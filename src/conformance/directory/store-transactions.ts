import type { DirectorySyncStore, DirectorySyncTransaction } from '../../directory/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { expectMembers, expectSame } from '../kit/expect.js';
import { times } from '../kit/probes.js';
import { RACES, settle, together } from '../kit/schedules.js';
import { abort, addMember, addUser, EMAIL, grant, grantsOf, revoke } from './store-probes.js';

/** STORE-2 and STORE-3. */
export function transactionChecks(check: Define<DirectorySyncStore>): Check[] {
  return [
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
    check(
      'STORE-2',
      'a transaction that fails does not undo another',
      large(async (store) => {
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
    ),
    check('STORE-3', 'first logins that race create one user', async (store) => {
      const login = async (transaction: DirectorySyncTransaction): Promise<string> =>
        (await transaction.findUser(EMAIL)) === null ? addMember(transaction).then(() => 'created') : 'found';
      const results = await together(
        5,
        async () => (await settle(() => store.transaction(EMAIL, login))) ?? 'rejected',
      );
      expectSame(
        'the results of five transactions that each insert a user unless findUser finds one',
        results.sort(),
        ['created', 'found', 'found', 'found', 'found'],
      );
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
    check('STORE-3', 'a transaction that arrives while others wait takes its turn too', async (store) => {
      const id = await store.transaction(EMAIL, addMember);
      const append = (): Promise<void> =>
        store.transaction(EMAIL, async (transaction) => {
          const { length } = await grantsOf(transaction, id);
          await transaction.insertGrants([grant(id, { privilege_key: `${length}` })]);
        });
      await together(3, () => append().then(append).then(append));
      const expected = ['a', ...times(9, (index) => index + 1)].map((key) => `directory role ${key}`);
      expectMembers(
        'the grants',
        await store.transaction(EMAIL, (transaction) => grantsOf(transaction, id)),
        expected,
      );
    }),
  ];
}
