import type { Connection } from './borrow.js';
import { encoded } from './names.js';

// A seed never changes, so that two releases take the same lock while they run side by side.
export const SEEDS = {
  email: 0,
  id: 1,
  user: 2,
  factors: 3,
  sessions: 4,
  grant: 5,
  agent: 6,
  challenge: 7,
  rules: 8,
  holders: 9,
};
export type LockKind = keyof typeof SEEDS;

/** A crash could otherwise undo a revocation that its caller was told of. A stricter setting stays. */
export const DURABLY = `SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

/**
 * Returns the statement that takes an advisory lock, because what does not exist yet has no row to lock. It has no
 * parameter, so that it can be sent with `BEGIN`.
 */
export function lockOf(kind: LockKind, key: string): string {
  return `SELECT pg_advisory_xact_lock(hashtextextended(${encoded(key)}, ${SEEDS[kind]}))`;
}

/** Runs `work` in a transaction that commits synchronously. `limits` has the server's settings for it, in milliseconds, and `lock` is its first statement. */
export async function inTransaction<T>(
  connection: Connection,
  limits: Readonly<Record<string, number>>,
  lock: string,
  work: () => Promise<T>,
): Promise<T> {
  const settings = Object.entries(limits).map(
    ([name, ms]) => `SET LOCAL ${name} = ${Math.min(ms, 2 ** 31 - 1)};`,
  );
  try {
    // At a stricter level, the snapshot would be taken before the wait for a lock.
    await connection.query(`BEGIN ISOLATION LEVEL READ COMMITTED; ${settings.join(' ')} ${DURABLY}; ${lock}`);
    const result = await work();
    if ((await connection.query('COMMIT')).command !== 'COMMIT')
      throw new Error('the transaction was aborted');
    return result;
  } catch (error) {
    await connection.rollBack();
    throw error;
  }
}
