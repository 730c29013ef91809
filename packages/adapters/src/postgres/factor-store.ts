import { factorOf } from '../internal/factors/factor-rows.js';
import type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
import { has, isSame, storeOn, type Factors } from '../internal/factors/store-on.js';
import { nameOf } from '../internal/options.js';
import { databaseOf, DONE, keyHashOf, millisecondsOf, type PostgresOptions, type Run } from './database.js';
import type { PostgresPool } from './pool.js';
import { lockOf } from './transaction.js';

type Row = Omit<EnrolledFactor, 'createdAt'> & { readonly createdAt: number | null };

const statementsOn = (
  factors: string,
  counters: string,
): Record<'list' | 'write' | 'remove' | 'advance', string> => ({
  list: `SELECT json_build_object('id', id, 'method', method, 'createdAt', ${millisecondsOf('created_at')}, 'data', data)::text AS json
    FROM ${factors} WHERE subject = $2 ORDER BY position`,
  write: `INSERT INTO ${factors} AS old (subject, id, method, created_at, data) VALUES ($2, $3, $4, $5, $6)
    ON CONFLICT (id) DO UPDATE SET method = excluded.method, created_at = excluded.created_at, data = excluded.data
    WHERE old.subject = excluded.subject ${DONE}`,
  remove: `DELETE FROM ${factors} WHERE subject = $2 AND id = ANY ($3)`,
  advance: `INSERT INTO ${counters} AS old (key_hash, value) VALUES ($2, $3)
    ON CONFLICT (key_hash) DO UPDATE SET value = excluded.value WHERE old.value < excluded.value OR old.value = 0
    ${DONE}`,
});

/** Rolls a transaction back. */
const ID_IN_USE = new Error('another subject has a factor with this id');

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

  async function write(run: Run, name: string, held: Factors, next: Factors): Promise<void> {
    for (const factor of next.filter((one) => !held.some((old) => isSame(old, one)))) {
      const { id, method, createdAt, data } = factor;
      if (
        (await run(sql.write, name, id, method, createdAt?.toISOString(), JSON.stringify(data))).length === 0
      )
        throw ID_IN_USE;
    }
    const gone = held.map(({ id }) => id).filter((id) => !has(next, id));
    if (gone.length > 0) await run(sql.remove, name, gone);
  }

  return storeOn({
    list: async (subject) => (await ask<Row>(sql.list, nameOf(subject))).map(fromRow),
    async change(subject, decide) {
      const name = nameOf(subject);
      try {
        return await transaction(
          name,
          async (run) => {
            const held = (await run<Row>(`${sql.list} FOR UPDATE`, name)).map(fromRow);
            const next = decide(held);
            if (next !== null) await write(run, name, held, next);
            return next !== null;
          },
          lockOf('factors', name),
        );
      } catch (error) {
        if (error !== ID_IN_USE) throw error;
        return false;
      }
    },
    advance: async (subject, { id }, value) =>
      (await commit(sql.advance, keyHashOf(nameOf(subject), id), value)).length > 0,
  });
}
