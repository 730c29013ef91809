// What the stores share, other than the one for a directory.
import { createHash } from 'node:crypto';
import type { Clock } from 'iam-contracts';
import { nullish } from 'valibot';
import type { OnError } from '../internal/on-error.js';
import { aBoolean, check, readOptions, SHARED, withFunctions } from '../internal/options.js';
import type { Connection } from './borrow.js';
import { aSchema, tableIn } from './names.js';
import type { PostgresPool } from './pool.js';
import { queueOf } from './queue.js';
import { inTransaction, lockOf, type LockKind } from './transaction.js';

/** The options of the stores for sessions, challenges, factors, agents and grants, and of the policy. */
export interface PostgresOptions {
  /** The schema that holds the tables, as it was passed to {@link postgresSchema}. By default, the search path finds them. */
  readonly schema?: string | null | undefined;
  /** For tests. By default the time is the server's, so that all processes agree on what has expired. */
  readonly clock?: Clock | null | undefined;
  /** How long each call may take in milliseconds, including its wait for a connection. Default: 2,000. */
  readonly timeoutMs?: number | null | undefined;
  /**
   * Whether each connection plans a read only once, which makes it faster. A connection pooler must then support named
   * prepared statements, as PgBouncer does from 1.21. Default: `false`.
   */
  readonly prepare?: boolean | null | undefined;
  /** Called for a damaged session or factor, and when PostgreSQL fails in a call that does not reject, such as `active` or `check`. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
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

/**
 * Runs a statement, which has the time in `NOW` and its values from `$2` on. It returns each row's column `json`, parsed.
 * That is sent as text, so the type parsers of the application's pool cannot change it.
 */
export type Run = <Row>(sql: string, ...values: unknown[]) => Promise<Row[]>;

export interface Database {
  readonly onError: OnError | undefined;
  readonly timeoutMs: number;
  /** Returns the name of a table as SQL. */
  readonly tableOf: (name: string) => string;
  /** Runs a statement that waits for no row. */
  readonly ask: Run;
  /**
   * Runs a write that does no harm if it is lost or late. `key` is its one value, and names its row. Calls that wait for the same row share
   * the next statement and its deadline. None joins a statement that was sent, which could have missed a revocation.
   */
  readonly touch: <Row>(sql: string, key: string, timeLeft: number) => Promise<Row[]>;
  /** Runs a write that survives a crash, and is committed only while its caller waits. Its first value names its row. */
  readonly commit: Run;
  /**
   * Returns a `commit` that first takes the lock of `key`. A statement neither sees nor waits for a row that is still being
   * inserted, so both the write that inserts a row and the one that ends it need this.
   */
  readonly commitLocked: (kind: LockKind, key: string) => Run;
  /** As `commit`, for several statements. `row` names what they may have to wait for. */
  readonly transaction: <T>(
    row: string,
    work: (run: Run, connection: Connection) => Promise<T>,
    lock?: string,
  ) => Promise<T>;
  /** The value of `$1`: the time of the store's own clock, if it has one. */
  readonly now: () => string | null;
}

export const NOW = `coalesce($1::timestamptz, date_trunc('milliseconds', statement_timestamp()))`;
/** Ends a write whose caller needs only to know whether it changed a row. */
export const DONE = `RETURNING 'true' AS json`;
/** PostgreSQL must know the type of `$1` even in a statement that has no use for the time. */
const TIMELESS = 'WITH unused AS (SELECT $1::timestamptz) ';
/** The server ends a transaction whose process has been silent for this much longer than the timeout, and frees its rows. */
const MAX_STALL_MS = 10_000;

export const DATABASE_OPTIONS = { ...SHARED, schema: aSchema, prepare: nullish(aBoolean) };

export function databaseOf(pool: PostgresPool, options: PostgresOptions): Database {
  check(withFunctions('query', 'connect'), pool, 'pool');
  const {
    schema,
    clock,
    timeoutMs = 2000,
    prepare = false,
    onError,
  } = readOptions(options, DATABASE_OPTIONS);
  const call = queueOf(pool, timeoutMs);

  const names = new Map<string, string>();
  function nameOf(sql: string): string {
    const name = names.get(sql) ?? `iam_${keyHashOf(sql).toString('hex', 0, 16)}`;
    names.set(sql, name);
    return name;
  }

  const now = (): string | null => (clock === undefined ? null : timestampOf(clock.now()));
  const runOn =
    ({ query }: Connection, isPrepared = false): Run =>
    async <Row>(sql: string, ...values: unknown[]) => {
      const text = sql.includes(NOW) ? sql : TIMELESS + sql;
      const { rows } = await query(text, [now(), ...values], isPrepared ? nameOf(text) : undefined);
      return (rows as { json: string }[]).map(({ json }) => JSON.parse(json) as Row);
    };

  // With one statement alone, a write that was sent in time could still wait anywhere, and then undo a later one.
  const transaction: Database['transaction'] = (row, work, lock = '') =>
    call(row, async (connection, { timeLeft }) =>
      inTransaction(
        connection,
        { statement_timeout: timeLeft(), idle_in_transaction_session_timeout: timeoutMs + MAX_STALL_MS },
        lock,
        () => work(runOn(connection), connection),
      ),
    );
  const rowOf = (sql: string, [first]: unknown[]): string => sql + String(first);

  const unsent = new Map<string, Promise<unknown[]>>();
  function touch<Row>(sql: string, key: string, timeLeft: number): Promise<Row[]> {
    const row = rowOf(sql, [key]);
    const shared = unsent.get(row);
    if (shared !== undefined) return shared as Promise<Row[]>;
    const close = (): boolean => unsent.get(row) === next && unsent.delete(row);
    const next: Promise<Row[]> = call(
      row,
      (connection) => (close(), runOn(connection, prepare)<Row>(sql, key)),
      timeLeft,
    );
    unsent.set(row, next);
    next.catch(close);
    return next;
  }

  return {
    onError,
    timeoutMs,
    tableOf: (name) => tableIn(schema, name),
    ask: (sql, ...values) => call(null, (connection) => runOn(connection, prepare)(sql, ...values)),
    touch,
    commit: (sql, ...values) => transaction(rowOf(sql, values), (run) => run(sql, ...values)),
    commitLocked:
      (kind, key) =>
      (sql, ...values) =>
        // The lock has its own statement, so that the write takes its snapshot after the wait.
        transaction(sql + key, (run) => run(sql, ...values), lockOf(kind, key)),
    transaction,
    now,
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
