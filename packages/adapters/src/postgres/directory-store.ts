import type { DirectorySyncStore, MemberRow } from 'iam-contracts/directory';
import { nullish } from 'valibot';
import { aPositiveInteger, check, readOptions, withFunctions } from '../internal/options.js';
import { borrow } from './borrow.js';
import type { PostgresOptions } from './database.js';
import { listMembers, statements } from './directory-statements.js';
import { aSchema, tableIn } from './names.js';
import type { PostgresPool } from './pool.js';
import { inTransaction, lockOf } from './transaction.js';

/** The options of {@link postgresDirectoryStore}. */
export interface PostgresDirectoryOptions extends Pick<PostgresOptions, 'schema'> {
  /**
   * How long a transaction waits for a lock, in milliseconds. Keep it below the pool's `query_timeout`, which ends only
   * the client's wait. Default: 5,000.
   */
  readonly lockTimeoutMs?: number | null | undefined;
}

/**
 * Returns a `DirectorySyncStore` on PostgreSQL.
 *
 * @param pool - Your application's pool. Give it a `connectionTimeoutMillis`, a `query_timeout` and a listener
 * for `error`. Its database needs the tables of {@link postgresSchema}, with the option `directory`.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const store = postgresDirectoryStore(pool);
 * ```
 */
export function postgresDirectoryStore(
  pool: PostgresPool,
  options: PostgresDirectoryOptions = {},
): DirectorySyncStore {
  check(withFunctions('query', 'connect'), pool, 'pool');
  const { lockTimeoutMs = 5000, schema } = readOptions(options, {
    lockTimeoutMs: nullish(aPositiveInteger),
    schema: aSchema,
  });
  const tables = {
    users: tableIn(schema, 'users'),
    memberships: tableIn(schema, 'memberships'),
    grants: tableIn(schema, 'grants'),
    ids: tableIn(schema, 'iam_directory_ids'),
  };
  return {
    transaction: (email, work) =>
      borrow(pool, undefined, (connection) =>
        inTransaction(connection, { lock_timeout: lockTimeoutMs }, lockOf('email', email), async () =>
          work(statements(connection, tables)),
        ),
      ),
    async *listMembers(organizationId) {
      yield* (await pool.query(listMembers(tables), [organizationId])).rows as (MemberRow & {
        roles: string[];
      })[];
    },
  };
}
