import type { DirectorySyncStore, DirectorySyncTransaction } from '../../directory/index.js';
import type { Check, Define } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { settle, together } from '../kit/schedules.js';
import { addTo, ID, join } from './member-probes.js';
import { EMAIL } from './store-probes.js';

/** SYNCSTORE-4. Each transaction has an email of its own, so that lock stops nothing. */
export function lockChecks(check: Define<DirectorySyncStore>): Check[] {
  return [
    check('SYNCSTORE-4', 'first logins with one id and five emails make one member', async (store) => {
      const results = await together(5, async (index) => {
        const email = `alias${index}@example.test`;
        const login = async (transaction: DirectorySyncTransaction): Promise<string> => {
          if ((await transaction.lockDirectoryId('org_1', ID)) !== null) return 'found';
          await transaction.updateMember('org_1', await addTo(transaction, email), {
            directory_id: ID,
            absent_at: null,
          });
          return 'created';
        };
        return (await settle(() => store.transaction(email, login))) ?? 'rejected';
      });
      expectSame(
        'the results of five transactions that each insert a member unless lockDirectoryId finds one',
        results.sort(),
        ['created', 'found', 'found', 'found', 'found'],
      );
    }),
    check(
      'SYNCSTORE-4',
      'transactions for one member take turns, and each reads what the last one wrote',
      async (store) => {
        const ada = await join(store, EMAIL);
        const seen = await together(5, (index) =>
          store.transaction(`alias${index}@example.test`, async (transaction) => {
            const member = await transaction.lockMember('org_1', ada);
            await transaction.updateMember('org_1', ada, { directory_id: `id ${index}`, absent_at: null });
            await transaction.updateUser(ada, {
              email: `alias${index}@example.test`,
              email_verified_at: null,
            });
            return member;
          }),
        );
        for (const column of ['directory_id', 'email'] as const)
          expectSame(
            `the number of different values of ${column} that five calls of lockMember read`,
            new Set(seen.map((member) => member?.[column])).size,
            5,
          );
      },
    ),
  ];
}
