import type { MemberRow, DirectorySyncStore } from 'iam-contracts/directory';
import { aPositiveInteger, withFunctions } from '../internal/options.js';
import type { PostgresPool } from './pool.js';
import { LIST_MEMBERS, lock, statements } from './statements.js';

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
    async transaction(email, work) {
      const client = await pool.connect();
      // A lost connection also rejects the query. With no listener, it would end the process.
      const ignore = (): void => undefined;
      client.on('error', ignore);
      let reusable = true;
      try {
        // At a stricter level, the snapshot would be taken before the wait for the lock.
        await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
        await client.query(`SELECT set_config('lock_timeout', $1, true)`, [`${lockTimeoutMs}ms`]);
        await lock(client, 'email', email);
        const result = await work(statements(client));
        if ((await client.query('COMMIT')).command !== 'COMMIT')
          throw new Error('the transaction was aborted');
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(() => (reusable = false));
        throw error;
      } finally {
        client.off('error', ignore);
        client.release(!reusable);
      }
    },
    async *listMembers(organizationId) {
      yield* (await pool.query(LIST_MEMBERS, [organizationId])).rows as (MemberRow & { roles: string[] })[];
    },
  };
}
