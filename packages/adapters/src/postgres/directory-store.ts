import type { MemberRow, DirectorySyncStore } from 'iam-contracts/directory';
import { aPositiveInteger, withFunctions } from '../internal/options.js';
import type { PostgresPool } from './pool.js';
import { LIST_MEMBERS, statements } from './directory-statements.js';
import { inTransaction, lock } from './transaction.js';

/**
 * Returns a `DirectorySyncStore` on the tables of {@link SCHEMA}.
 *
 * @param pool - Your application's pool. Give it a `connectionTimeoutMillis`, a `query_timeout` and a listener
 * for `error`.
 * @param lockTimeoutMs - How long a transaction waits for a lock. Keep it below the pool's `query_timeout`, which
 * ends only the client's wait. Default: 5,000.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const store = postgresDirectoryStore(pool);
 * ```
 */
export function postgresDirectoryStore(pool: PostgresPool, lockTimeoutMs = 5000): DirectorySyncStore {
  withFunctions('query', 'connect')(pool, ['pool']);
  aPositiveInteger(lockTimeoutMs, ['lockTimeoutMs']);
  return {
    transaction: (email, work) =>
      inTransaction(pool, lockTimeoutMs, async (client) => {
        await lock(client, 'email', email);
        return work(statements(client));
      }),
    async *listMembers(organizationId) {
      yield* (await pool.query(LIST_MEMBERS, [organizationId])).rows as (MemberRow & { roles: string[] })[];
    },
  };
}
