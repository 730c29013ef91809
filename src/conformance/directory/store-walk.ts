import type { DirectorySyncStore, DirectorySyncTransaction } from '../../directory/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { expectMembers } from '../kit/expect.js';
import { times } from '../kit/probes.js';
import { diceOf, walk } from '../kit/walk.js';
import { abort, addMember, EMAIL, grant, grantsOf, LATER, revoke } from './store-probes.js';

const KEYS = ['a', 'b', 'c'];
const ORGANIZATIONS = ['org_1', 'org_2'];

/** STORE-1, STORE-2 and STORE-4 together. */
export function walkCheck(check: Define<DirectorySyncStore>): Check {
  return check(
    'STORE-2',
    'through 100 random transactions, the grants are those of the ones that ended well',
    large(async (store) => {
      const dice = diceOf(1);
      const id = await store.transaction(EMAIL, addMember);
      /** The active grants, as `organization source key`. */
      let committed = new Set(['org_1 directory a']);

      async function expectGrants(
        transaction: DirectorySyncTransaction,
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

      /** Chooses one write, and applies it to the model. A store may run a transaction again, so its work must not do either. */
      function plan(model: Set<string>): {
        what: string;
        run: (transaction: DirectorySyncTransaction) => Promise<void>;
      } {
        const [organization_id, source, privilege_key] = [
          dice.pick(ORGANIZATIONS),
          dice.pick(['directory', 'directory', 'manual']),
          dice.pick(KEYS),
        ];
        const row = `${organization_id} ${source} ${privilege_key}`;
        if (!model.has(row)) {
          model.add(row);
          return {
            what: `grant ${row}`,
            run: (transaction) =>
              transaction.insertGrants([grant(id, { organization_id, source, privilege_key })]),
          };
        }
        const keys = [...new Set([privilege_key, dice.pick(KEYS)])];
        for (const key of keys) model.delete(`${organization_id} directory ${key}`);
        return {
          what: `revoke ${keys.join(' and ')} in ${organization_id}`,
          run: (transaction) => revoke(transaction, id, keys, LATER, organization_id),
        };
      }

      async function transact(): Promise<string> {
        const [model, fails] = [new Set(committed), dice.below(3) === 0];
        const writes = times(1 + dice.below(3), () => plan(model));
        async function work(transaction: DirectorySyncTransaction): Promise<void> {
          for (const { run } of writes) await run(transaction);
          if (!fails) await expectGrants(transaction, model, 'within a transaction');
        }
        await (fails ? abort(store, work) : store.transaction(EMAIL, work));
        if (!fails) committed = model;
        return `${writes.map(({ what }) => what).join(', ')}${fails ? ', and fail' : ''}`;
      }
      await walk(dice, 100, [transact], () =>
        store.transaction(EMAIL, (transaction) => expectGrants(transaction, committed, 'afterwards')),
      );
    }),
  );
}
