import type { PostgresClient, PostgresPool } from './pool.js';

// A seed never changes, so that two releases take the same lock while they run side by side.
const SEEDS = { email: 0, id: 1, user: 2, factors: 3 };

/**
 * An expression that makes its transaction commit synchronously. A write that takes access away needs it, or a crash could
 * undo what its caller was told. A stricter setting stays.
 */
export const DURABLY = `CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END`;

/** An advisory lock, because what does not exist yet has no row to lock. */
export async function lock(client: PostgresClient, kind: keyof typeof SEEDS, key: string): Promise<void> {
  await client.query('SELECT pg_advisory_xact_lock(hashtextextended($1, $2))', [key, SEEDS[kind]]);
}

export async function inTransaction<T>(
  pool: PostgresPool,
  lockTimeoutMs: number,
  work: (client: PostgresClient) => Promise<T>,
): Promise<T> {
  const client = await pool.connect();
  // A lost connection also rejects the query. With no listener, it would end the process.
  const ignore = (): void => undefined;
  client.on('error', ignore);
  let reusable = true;
  try {
    // At a stricter level, the snapshot would be taken before the wait for a lock.
    await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
    await client.query(`SELECT set_config('lock_timeout', $1, true), ${DURABLY}`, [`${lockTimeoutMs}ms`]);
    const result = await work(client);
    if ((await client.query('COMMIT')).command !== 'COMMIT') throw new Error('the transaction was aborted');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => (reusable = false));
    throw error;
  } finally {
    client.off('error', ignore);
    client.release(!reusable);
  }
}
