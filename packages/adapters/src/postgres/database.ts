// What the stores share, other than the one for a directory.
import { createHash } from 'node:crypto';
import type { Clock } from 'iam-contracts';
import { check, readOptions, SHARED, withFunctions } from '../internal/options.js';
import { timely } from '../internal/timely.js';
import { aSchema, tableIn } from './names.js';
import { withRemedy } from './outdated.js';
import type { PostgresPool } from './pool.js';
import { DURABLY } from './transaction.js';

/** The options of the stores for sessions, challenges, factors, agents and grants. */
export interface PostgresOptions {
  /** The schema that holds the tables, as it was passed to {@link postgresSchema}. By default, the search path finds them. */
  readonly schema?: string | undefined;
  /** For tests. By default the time is the server's, so that all processes agree on what has expired. */
  readonly clock?: Clock | undefined;
  /** How long each call may take in milliseconds, including its wait for a connection. Default: 2,000. */
  readonly timeoutMs?: number | undefined;
  /** Called with the cause when `active` returns `false` because PostgreSQL failed. Every other member rejects. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

/**
 * A store whose dead rows stay in its table until you purge them.
 *
 * @sealed
 */
export interface Purgeable {
  /** Deletes the rows that have expired, and returns how many there were. Call it on a schedule, such as hourly. */
  readonly purge: () => Promise<number>;
}

export interface Database extends PostgresOptions {
  readonly timeoutMs: number;
  /** Returns the name of a table as SQL. */
  readonly tableOf: (name: string) => string;
  /**
   * Runs a statement, which has the time in `NOW` and its values from `$2` on. It returns each row's column
   * `json`, parsed. That is sent as text, so the type parsers of the application's pool cannot change it.
   */
  readonly ask: <Row>(sql: string, ...values: unknown[]) => Promise<Row[]>;
  /** As `ask`, for a write that a crash must not undo. It must end with a `RETURNING` list. */
  readonly commit: Database['ask'];
  /** Deletes the rows of a table for which a condition holds. */
  readonly purge: (table: string, key: string, isDead: string) => Promise<number>;
}

export const NOW = '(SELECT now FROM clock)';
/** Ends a write whose caller needs only to know whether it changed a row. */
export const DONE = `RETURNING 'true' AS json`;
const CLOCK = `WITH clock AS (SELECT coalesce($1::timestamptz, date_trunc('milliseconds', statement_timestamp())) AS now)`;
const PURGE_BATCH = 1000;

export function databaseOf(pool: PostgresPool, options: PostgresOptions): Database {
  check(withFunctions('query', 'connect'), pool, 'pool');
  const { schema, clock, timeoutMs = 2000, onError } = readOptions(options, { ...SHARED, schema: aSchema });

  async function query(sql: string, values: unknown[]): Promise<unknown[]> {
    const now = clock === undefined ? null : timestampOf(clock.now());
    return (await pool.query(`${CLOCK} ${sql}`, [now, ...values]).catch(withRemedy)).rows;
  }

  async function ask<Row>(sql: string, ...values: unknown[]): Promise<Row[]> {
    const rows = (await timely('PostgreSQL', timeoutMs, query(sql, values))) as { json: string }[];
    return rows.map(({ json }) => JSON.parse(json) as Row);
  }

  return {
    timeoutMs,
    onError,
    tableOf: (name) => tableIn(schema, name),
    ask,
    commit: (sql, ...values) => ask(`${sql}, ${DURABLY}`, ...values),
    // In batches, so that no request waits long for a row. It scans the table, so only the pool limits its time.
    async purge(table, key, isDead) {
      const batch = `SELECT ${key} FROM ${table} WHERE ${isDead} LIMIT ${PURGE_BATCH} FOR UPDATE SKIP LOCKED`;
      for (let total = 0; ; total += PURGE_BATCH) {
        const { length } = await query(
          `DELETE FROM ${table} WHERE ${key} = ANY (ARRAY(${batch})) RETURNING 1`,
          [],
        );
        if (length < PURGE_BATCH) return total + length;
      }
    },
  };
}

export function timestampOf(time: number): string {
  return new Date(time).toISOString();
}

/** Returns the SQL for a column of times, as milliseconds since the Unix epoch. */
export function millisecondsOf(column: string): string {
  return `round(extract(epoch FROM ${column}) * 1000)`;
}

/** A key may be too long for an index, or hold characters that PostgreSQL rejects. JSON escapes those without loss. */
export function keyHashOf(...parts: unknown[]): Buffer {
  return createHash('sha256').update(JSON.stringify(parts)).digest();
}
