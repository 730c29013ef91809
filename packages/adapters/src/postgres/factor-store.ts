import { factorOf } from '../internal/factors/factor-rows.js';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { nameOf } from '../internal/options.js';
import { databaseOf, DONE, keyHashOf, millisecondsOf, type PostgresOptions } from './database.js';
import type { PostgresPool } from './pool.js';
import { lock } from './transaction.js';

type Row = Omit<EnrolledFactor, 'createdAt'> & { readonly createdAt: number | null };

const statementsOn = (factors: string, counters: string): Record<keyof FactorStore, string> => ({
  list: `SELECT json_build_object('id', id, 'method', method, 'createdAt', ${millisecondsOf('created_at')}, 'data', data)::text AS json
    FROM ${factors} WHERE subject = $2 ORDER BY position`,
  add: `INSERT INTO ${factors} (subject, id, method, created_at, data)
    SELECT $2::text, $3, $4, $5, $6 WHERE (SELECT count(*) FROM ${factors} WHERE subject = $2) <= $7
    ON CONFLICT (id) DO NOTHING ${DONE}`,
  update: `UPDATE ${factors} SET data = $4 WHERE subject = $2 AND id = $3`,
  remove: `DELETE FROM ${factors} WHERE subject = $2 AND id = $3 ${DONE}`,
  advance: `INSERT INTO ${counters} AS old (key_hash, value) VALUES ($2, $3)
    ON CONFLICT (key_hash) DO UPDATE SET value = excluded.value WHERE old.value < excluded.value OR old.value = 0
    ${DONE}`,
});

/**
 * Returns a {@link FactorStore} on PostgreSQL.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const factors = postgresFactorStore(pool);
 * ```
 */
export function postgresFactorStore(pool: PostgresPool, options: PostgresOptions = {}): FactorStore {
  const { ask, commit, transaction, tableOf, onError } = databaseOf(pool, options);
  const sql = statementsOn(tableOf('iam_factors'), tableOf('iam_factor_counters'));
  const fromRow = ({ id, method, createdAt, data }: Row): EnrolledFactor =>
    factorOf(
      id,
      () => ({ method, createdAt: createdAt === null ? null : new Date(createdAt), data }),
      onError,
    );
  return {
    list: async (subject) => (await ask<Row>(sql.list, nameOf(subject))).map(fromRow),
    // The id may come from a request, and PostgreSQL rejects NUL. The counter stays, so that an answer which is being
    // checked cannot be used twice.
    remove: async (subject, id) =>
      !id.includes('\0') && (await commit(sql.remove, nameOf(subject), id)).length > 0,
    async add(subject, { id, method, createdAt, data }, known) {
      const name = nameOf(subject);
      return transaction(name, async (run, connection) => {
        await lock(connection, 'factors', name);
        return (
          (await run(sql.add, name, id, method, createdAt?.toISOString(), JSON.stringify(data), known))
            .length > 0
        );
      });
    },
    async update(subject, { id, data }) {
      await commit(sql.update, nameOf(subject), id, JSON.stringify(data));
    },
    advance: async (subject, { id }, value) =>
      (await commit(sql.advance, keyHashOf(nameOf(subject), id), value)).length > 0,
  };
}
