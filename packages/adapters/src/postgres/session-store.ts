import { randomBytes, randomUUID } from 'node:crypto';
import { SessionRef, type RotatingSessionStore, type SessionInfo } from 'iam-contracts';
import { tell } from '../internal/on-error.js';
import { anAal, anyString, check, nameOf } from '../internal/options.js';
import { perTick } from '../internal/per-tick.js';
import { aMeta, checkSessionId, infoOf, sha256, type SessionRow } from '../internal/session-rows.js';
import { databaseOf, DONE, NOW, type PostgresOptions, type Purgeable, type Run } from './database.js';
import type { PostgresPool } from './pool.js';
import { purge } from './purge.js';

/** The times are in ISO 8601, which JSON has whatever the connection's `DateStyle` is. */
type Row = readonly [
  idHash: string,
  handle: string,
  subject: string,
  meta: unknown,
  started: string,
  active: string,
  aal2: string | null,
  aal3: string | null,
  now: string,
];

// Each write is one statement. If it has to wait for a row, PostgreSQL tests its condition again on the new version, so no
// update is lost and none revives a session.
const LIVE = `${NOW} < least(last_active_at + idle_timeout, ends_at)`;
const ROW = `json_build_array(id_hash, handle, subject, meta, started_at, last_active_at, aal2_at, aal3_at, ${NOW})::text AS json`;
/** Activity that a crash loses only ends a session sooner, so its commit need not wait for the disk. */
const LAZILY = `set_config('synchronous_commit', 'off', true)`;

const NEW_ROW = `(handle, id_hash, subject, meta, started_at, last_active_at, idle_timeout, ends_at)
  VALUES ($2, $3, $4, $5, ${NOW}, ${NOW}, make_interval(secs => $6), ${NOW} + make_interval(secs => $7))`;
const BY_ID = `id_hash = $2 AND ${LIVE}`;
const BY_HANDLE = `handle = $2 AND subject = $3 AND ${LIVE}`;
/** A machine whose clock is behind does not turn a time back. */
const stamp = (column: string): string => `${column} = greatest(${column}, ${NOW})`;

const PAGE = 500;
const ID = /^[\w-]{43}$/;
const HANDLE = /^[\da-f-]{36}$/;
const newId = (): string => randomBytes(32).toString('base64url');

/**
 * Returns a `RotatingSessionStore` on PostgreSQL, which stores only hashes of the ids. A revoked session is deleted, so
 * write the reason to your own audit log.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const sessions = postgresSessionStore(pool, { onError: console.error });
 * ```
 */
export function postgresSessionStore(
  pool: PostgresPool,
  options: PostgresOptions = {},
): RotatingSessionStore & Purgeable {
  const { ask, touch, commit, commitLocked, tableOf, onError, timeoutMs } = databaseOf(pool, options);
  const table = tableOf('iam_sessions');
  const select = (where: string): string => `SELECT ${ROW} FROM ${table} WHERE ${where}`;
  const update = (change: string, where: string): string =>
    `UPDATE ${table} SET ${change} WHERE ${where} RETURNING ${ROW}`;
  const read = (row: Row | undefined): SessionInfo | null =>
    row ? infoOf(row[1], () => fieldsOf(row), onError) : null;
  const byId = async (run: Run, sql: string, id: string, ...more: string[]): Promise<SessionInfo | null> =>
    ID.test(id) ? read((await run<Row>(sql, sha256(id), ...more))[0]) : null;
  const remove = (where: string, ...values: unknown[]): Promise<unknown> =>
    commit(`DELETE FROM ${table} WHERE ${where} ${DONE}`, ...values);
  const find: RotatingSessionStore['find'] = (id) => byId(ask, select(BY_ID), id);
  const touchOne = `${update(stamp('last_active_at'), BY_ID)}, ${LAZILY}`;
  // A row that is locked is left to `touchOne`, so that it holds up nobody else.
  const unlocked = `SELECT id_hash FROM ${table} WHERE id_hash = ANY (ARRAY(SELECT unnest($2::text[]))) FOR NO KEY UPDATE SKIP LOCKED`;
  const touchMany = `${update(stamp('last_active_at'), `id_hash = ANY (ARRAY(${unlocked})) AND ${LIVE}`)}, ${LAZILY}`;
  const touched = perTick<Row>({
    timeoutMs,
    alone: async (hash, timeLeft) => (await touch<Row>(touchOne, hash, timeLeft))[0],
    async together(hashes) {
      const rows = new Map((await ask<Row>(touchMany, hashes)).map((row) => [row[0], row]));
      return hashes.map((hash) => rows.get(hash));
    },
  });
  const resume: RotatingSessionStore['resume'] = async (id) =>
    ID.test(id) ? read(await touched(sha256(id))) : null;

  return {
    async start(subject, meta) {
      check(aMeta, meta, 'meta');
      const [id, name] = [newId(), nameOf(subject)];
      await commitLocked('sessions', name)(
        `INSERT INTO ${table} ${NEW_ROW}`,
        randomUUID(),
        sha256(id),
        name,
        JSON.stringify(meta),
        meta.idleTimeout,
        meta.absoluteTimeout,
      );
      return new SessionRef(id);
    },
    find,
    resume,
    active: (id) => find(id).then(Boolean, (error: unknown) => (tell(onError, error), false)),
    async touch({ id }) {
      await resume(id);
    },
    async rotate(old) {
      const id = newId();
      const sql = update('replaced_id_hash = id_hash, id_hash = $3', BY_ID);
      return (await byId(commit, sql, old, sha256(id))) && new SessionRef(id);
    },
    async raise(subject, handle, aal) {
      check(anAal, aal, 'aal');
      if (!HANDLE.test(handle)) return null;
      const [run, sql] =
        aal === 'aal1' ? [ask, select(BY_HANDLE)] : [commit, update(stamp(`${aal}_at`), BY_HANDLE)];
      return read((await run<Row>(sql, handle, nameOf(subject)))[0]);
    },
    async revokeSession(id) {
      checkSessionId(id, HANDLE);
      if (ID.test(id)) await remove('id_hash = $2 OR replaced_id_hash = $2', sha256(id));
    },
    async revokeByHandle(subject, handle) {
      check(anyString, handle, 'handle');
      if (HANDLE.test(handle)) await remove('handle = $2 AND subject = $3', handle, nameOf(subject));
    },
    async revokeAllForSubject(subject) {
      const name = nameOf(subject);
      await commitLocked('sessions', name)(`DELETE FROM ${table} WHERE subject = $2`, name);
    },
    async *describeForSubject(subject) {
      const first = await ask<Row>(select(`subject = $2 AND ${LIVE} LIMIT ${PAGE}`), nameOf(subject));
      if (first.length < PAGE) return yield* first.flatMap((row) => read(row) ?? []);
      const handles = await ask<string>(
        `SELECT to_json(handle)::text AS json FROM ${table} WHERE subject = $2 AND ${LIVE}`,
        nameOf(subject),
      );
      // In pages, so that a subject with very many sessions holds up neither a connection nor the event loop.
      for (let from = 0; from < handles.length; from += PAGE) {
        const rows = await ask<Row>(
          select(`handle = ANY ($2) AND ${LIVE}`),
          handles.slice(from, from + PAGE),
        );
        yield* rows.flatMap((row) => read(row) ?? []);
      }
    },
    purge: () => purge(ask, table, 'handle', LIVE),
  };
}

function fieldsOf([, , subject, meta, started, active, aal2, aal3, now]: Row): SessionRow {
  return {
    subject,
    meta,
    started: Date.parse(started),
    active: Date.parse(active),
    aal2: aal2 === null ? null : Date.parse(aal2),
    aal3: aal3 === null ? null : Date.parse(aal3),
    now: Date.parse(now),
  };
}
