import { SubjectRef } from 'iam-contracts';
import {
  DelegationGrant,
  type DelegationGrantOptions,
  type DelegationGrantStore,
} from 'iam-contracts/delegation';
import { instance } from 'valibot';
import { readableFirst, readRow } from '../internal/damaged.js';
import { anyString, check, invalid, nameOf } from '../internal/options.js';
import { databaseOf, DONE, millisecondsOf, NOW, type PostgresOptions } from './database.js';
import type { PostgresPool } from './pool.js';

interface Row extends Pick<
  DelegationGrantOptions,
  'id' | 'scopes' | 'purpose' | 'status' | 'organizationId'
> {
  readonly user: string;
  readonly agent: string;
  readonly createdAt: number;
  readonly expiresAt: number;
  readonly revokedAt: number | null;
  readonly revokedBy: string | null;
}

const ROW = `json_build_object(
  'id', id, 'user', subject, 'agent', agent, 'scopes', scopes, 'purpose', purpose, 'status', status,
  'createdAt', ${millisecondsOf('created_at')}, 'expiresAt', ${millisecondsOf('expires_at')},
  'organizationId', organization_id, 'revokedAt', ${millisecondsOf('revoked_at')}, 'revokedBy', revoked_by
)::text AS json`;

const statementsOn = (table: string): Record<keyof DelegationGrantStore, string> => ({
  find: `SELECT ${ROW} FROM ${table} WHERE id = $2`,
  listFor: `SELECT ${ROW} FROM ${table} WHERE subject = $2 ORDER BY created_at DESC, id`,
  listActive: `SELECT ${ROW} FROM ${table} WHERE subject = $2 AND agent = $3
    AND status = 'active' AND revoked_at IS NULL AND created_at <= ${NOW} AND ${NOW} < expires_at`,
  create: `INSERT INTO ${table}
    (id, subject, agent, scopes, purpose, status, created_at, expires_at, organization_id, revoked_at, revoked_by)
    VALUES ($2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12) ON CONFLICT (id) DO NOTHING ${DONE}`,
  revoke: `UPDATE ${table} SET status = 'revoked', revoked_at = ${NOW}, revoked_by = $3
    WHERE id = $2 AND status <> 'revoked' ${DONE}`,
});

const aGrant = instance(DelegationGrant, 'a DelegationGrant');

/**
 * Returns a `DelegationGrantStore` on PostgreSQL. It never deletes a row, because each is the record of a consent.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const grants = postgresDelegationGrantStore(pool);
 * ```
 */
export function postgresDelegationGrantStore(
  pool: PostgresPool,
  options: PostgresOptions = {},
): DelegationGrantStore {
  const { ask, commitLocked, tableOf } = databaseOf(pool, options);
  const sql = statementsOn(tableOf('iam_delegation_grants'));

  async function* list(query: string, ...subjects: SubjectRef[]): AsyncIterable<DelegationGrant> {
    yield* readableFirst([await ask<Row>(query, ...subjects.map(nameOf))], grantOf);
  }

  return {
    async create(grant) {
      check(aGrant, grant, 'grant');
      if ((await commitLocked('grant', grant.id)(sql.create, ...columnsOf(grant))).length === 0)
        throw invalid(['id'], 'expected a new id, got one that is in use');
    },
    find: async (id) => (await ask<Row>(sql.find, keyOf(id))).map(grantOf)[0] ?? null,
    listFor: (user) => list(sql.listFor, user),
    listActive: (user, agent) => list(sql.listActive, user, agent),
    async revoke(id, by) {
      const key = keyOf(id);
      await commitLocked('grant', key ?? '')(sql.revoke, key, nameOf(by));
    },
  };
}

/** An id may come from a URL. No grant has these characters, which PostgreSQL would reject or replace. */
function keyOf(id: string): string | null {
  check(anyString, id, 'id');
  return /[\p{Cc}\p{Cs}]/u.test(id) ? null : id;
}

function columnsOf(grant: DelegationGrant): unknown[] {
  return [
    grant.id,
    String(grant.user),
    String(grant.agent),
    JSON.stringify(grant.scopes),
    JSON.stringify(grant.purpose),
    grant.status,
    grant.createdAt.toJSON(),
    grant.expiresAt.toJSON(),
    grant.organizationId,
    grant.revokedAt?.toJSON() ?? null,
    grant.revokedBy?.toString() ?? null,
  ];
}

function grantOf(row: Row): DelegationGrant {
  return readRow(
    `grant ${JSON.stringify(row.id)}`,
    () =>
      new DelegationGrant({
        ...row,
        user: SubjectRef.parse(row.user),
        agent: SubjectRef.parse(row.agent),
        createdAt: new Date(row.createdAt),
        expiresAt: new Date(row.expiresAt),
        revokedAt: row.revokedAt === null ? null : new Date(row.revokedAt),
        revokedBy: row.revokedBy === null ? null : SubjectRef.parse(row.revokedBy),
      }),
  );
}
