// Makes a change inside the application's own transaction.
import { invalid } from '../internal/options.js';
import type { Connection } from './borrow.js';
import { withRemedy } from './outdated.js';
import type { PostgresClient } from './pool.js';
import { DURABLY } from './transaction.js';

const NO_ACTIVE_TRANSACTION = '25P01';

/** Calls on one client take turns, or one's rollback would undo a part of another. */
const lastCalls = new WeakMap<object, Promise<unknown>>();

/** Runs `work`. If that rejects, the transaction is as it was before, and can go on. */
export function inSavepoint<T>(
  client: Pick<PostgresClient, 'query'>,
  work: (connection: Pick<Connection, 'query'>) => Promise<T>,
): Promise<T> {
  const query: Connection['query'] = (sql, values) => client.query(sql, values).catch(withRemedy);
  async function run(): Promise<T> {
    await query('SAVEPOINT iam_write').catch((error: unknown) => {
      if ((error as { code?: unknown }).code !== NO_ACTIVE_TRANSACTION) throw error;
      throw invalid(
        ['transaction'],
        'expected a client after BEGIN, got a pool, or a client outside a transaction',
      );
    });
    try {
      const result = await work({ query });
      await query(`${DURABLY}; RELEASE SAVEPOINT iam_write`);
      return result;
    } catch (error) {
      await query('ROLLBACK TO SAVEPOINT iam_write; RELEASE SAVEPOINT iam_write').catch(() => null);
      throw error;
    }
  }
  const result = (lastCalls.get(client) ?? Promise.resolve()).then(run, run);
  lastCalls.set(client, result);
  return result;
}
