import type { DirectoryStore, DirectoryTransaction } from '../../directory/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { expectMembers } from '../kit/expect.js';
import { diceOf, walk } from '../kit/walk.js';
import { abort, addMember, EMAIL, grant, grantsOf, LATER, revoke } from './store-probes.js';

const KEYS = ['a', 'b', 'c'];
const ORGANIZATIONS = ['org_1', 'org_2'];

/** STORE-1, STORE-2 and STORE-4 together. */
export function walkCheck(check: Define<DirectoryStore>): Check {
  return check(
    'STORE-2',
    'through 100 random transactions, the grants are those of the ones that ended well',
    large(async (store) => {
      const dice = diceOf(1);
      const id = await store.transaction(EMAIL, addMember);
      /** The active grants, as `organization source key`. */
      let committed = new Set(['org_1 directory a']);

      async function expectGrants(
        transaction: DirectoryTransaction,
        model: ReadonlySet<string>,
        when: string,
      ): Promise<void> {
        const found: string[] = [];
        for (const organization of ORGANIZATIONS)
          found.push(
            ...(await grantsOf(transaction, id, organization)).map(
              (row) => `${organization} ${row.replace(' role', '')}`,
            ),
          );
        expectMembers(`the grants ${when}`, found, [...model]);
      }

      async function write(transaction: DirectoryTransaction, model: Set<string>): Promise<string> {
        const [organization_id, source, privilege_key] = [
          dice.pick(ORGANIZATIONS),
          dice.pick(['directory', 'directory', 'manual']),
          dice.pick(KEYS),
        ];
        const row = `${organization_id} ${source} ${privilege_key}`;
        if (!model.has(row)) {
          await transaction.insertGrants([grant(id, { organization_id, source, privilege_key })]);
          model.add(row);
          return `grant ${row}`;
        }
        const keys = [...new Set([privilege_key, dice.pick(KEYS)])];
        await revoke(transaction, id, keys, LATER, organization_id);
        for (const key of keys) model.delete(`${organization_id} directory ${key}`);
        return `revoke ${keys.join(' and ')} in ${organization_id}`;
      }

      async function transact(): Promise<string> {
        const [model, fails, count] = [new Set(committed), dice.below(3) === 0, 1 + dice.below(3)];
        const done: string[] = [];
        async function work(transaction: DirectoryTransaction): Promise<void> {
          while (done.length < count) done.push(await write(transaction, model));
          if (!fails) await expectGrants(transaction, model, 'within a transaction');
        }
        await (fails ? abort(store, work) : store.transaction(EMAIL, work));
        if (!fails) committed = model;
        return `${done.join(', ')}${fails ? ', and fail' : ''}`;
      }
      await walk(dice, 100, [transact], () =>
        store.transaction(EMAIL, (transaction) => expectGrants(transaction, committed, 'afterwards')),
      );
    }),
  );
}
