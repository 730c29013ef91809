import type { MemberRow, DirectorySyncStore } from 'iam-contracts/directory';
import type { Pool } from 'pg';
import { LIST_MEMBERS, lock, statements } from './postgres-statements.js';

/**
 * Its tables are in `postgres-schema.ts`. Give the pool a `connectionTimeoutMillis`, a `query_timeout` and a listener for `error`. Keep `lockTimeoutMs` below that
 * `query_timeout`, which ends only the client's wait.
 */
export function postgresDirectoryStore(pool: Pool, lockTimeoutMs = 5000): DirectorySyncStore {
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
        client.off('error', ignore).release(!reusable);
      }
    },
    async *listMembers(organizationId) {
      yield* (await pool.query<MemberRow & { roles: string[] }>(LIST_MEMBERS, [organizationId])).rows;
    },
  };
}
