import type { ChallengeStore } from 'iam-contracts/step-up';
import { databaseOf, keyHashOf, NOW, timestampOf, type PostgresOptions, type Purgeable } from './database.js';
import type { PostgresPool } from './pool.js';
import { purge } from './purge.js';

// The column `value` holds JSON: a string that was put, or a count.
const LIVE = `${NOW} < iam_challenges.expires_at`;

function statementsOn(table: string): Record<'put' | 'increment' | 'get' | 'delete', string> {
  const insert = `INSERT INTO ${table} (key_hash, value, expires_at) VALUES ($2, $3, $4) ON CONFLICT (key_hash) DO UPDATE SET`;
  return {
    put: `${insert} value = excluded.value, expires_at = excluded.expires_at`,
    increment: `${insert}
      value = CASE WHEN ${LIVE} THEN (iam_challenges.value::bigint + 1)::text ELSE excluded.value END,
      expires_at = CASE WHEN ${LIVE} THEN iam_challenges.expires_at ELSE excluded.expires_at END
      RETURNING value AS json`,
    get: `SELECT value AS json FROM ${table} WHERE key_hash = $2 AND ${LIVE}`,
    delete: `DELETE FROM ${table} WHERE key_hash = $2 RETURNING (${LIVE})::text AS json`,
  };
}

/**
 * Returns a `ChallengeStore` on PostgreSQL.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const challenges = postgresChallengeStore(pool);
 * ```
 */
export function postgresChallengeStore(
  pool: PostgresPool,
  options: PostgresOptions = {},
): ChallengeStore & Purgeable {
  const { ask, commitLocked, tableOf } = databaseOf(pool, options);
  const table = tableOf('iam_challenges');
  const sql = statementsOn(table);
  function write<Row>(statement: string, key: string, ...values: unknown[]): Promise<Row[]> {
    const hash = keyHashOf(key);
    return commitLocked('challenge', hash.toString('hex'))(statement, hash, ...values);
  }
  return {
    async put(key, value, expiresAt) {
      await write(sql.put, key, JSON.stringify(value), timestampOf(expiresAt));
    },
    get: async (key) => (await ask<string | number>(sql.get, keyHashOf(key)))[0]?.toString() ?? null,
    increment: async (key, expiresAt) =>
      (await write<number>(sql.increment, key, '1', timestampOf(expiresAt)))[0] as number,
    delete: async (key) => (await write<boolean>(sql.delete, key))[0] === true,
    purge: () => purge(ask, table, 'key_hash', LIVE),
  };
}
