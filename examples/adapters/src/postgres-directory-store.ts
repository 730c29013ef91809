import type {
  DirectoryStore,
  DirectoryTransaction,
  GrantRow,
  MembershipRow,
  UserRow,
} from 'iam-contracts/directory';
import type { Pool, PoolClient } from 'pg';

export const SCHEMA = `
  CREATE TABLE users (
    id text PRIMARY KEY DEFAULT gen_random_uuid(), email text NOT NULL, name text,
    email_verified_at timestamptz, source text
  );
  -- "C" folds ASCII alone. It also finds an account that another program stored in mixed case.
  CREATE UNIQUE INDEX ON users (lower(email COLLATE "C"));
  CREATE TABLE memberships (
    organization_id text, user_id text REFERENCES users, source text NOT NULL, joined_at timestamptz NOT NULL,
    PRIMARY KEY (organization_id, user_id)
  );
  CREATE TABLE grants (
    organization_id text NOT NULL, subject_type text NOT NULL, subject_id text NOT NULL,
    privilege_type text NOT NULL, privilege_key text NOT NULL, source text NOT NULL,
    valid_from timestamptz NOT NULL, revoked_at timestamptz, revoked_reason text
  );
  CREATE INDEX ON grants (organization_id, subject_type, subject_id) WHERE revoked_at IS NULL;`;

/**
 * Give the pool a `connectionTimeoutMillis`, a `query_timeout` and a listener for `error`. Keep `lockTimeoutMs` below that
 * `query_timeout`, which ends only the client's wait.
 */
export function postgresDirectoryStore(pool: Pool, lockTimeoutMs = 5000): DirectoryStore {
  return {
    async transaction(email, work) {
      const client = await pool.connect();
      // A lost connection also rejects the query. With no listener, it would end the process.
      const ignore = (): void => undefined;
      client.on('error', ignore);
      let reusable = true;
      try {
        // At a stricter level, the snapshot would be taken before the wait for the lock.
        await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
        await client.query(`SELECT set_config('lock_timeout', $1, true)`, [`${lockTimeoutMs}ms`]);
        // A user who does not exist yet has no row to lock.
        await client.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [email]);
        const result = await work(statements(client));
        if ((await client.query('COMMIT')).command !== 'COMMIT')
          throw new Error('the transaction was aborted');
        return result;
      } catch (error) {
        await client.query('ROLLBACK').catch(() => (reusable = false));
        throw error;
      } finally {
        client.off('error', ignore).release(!reusable);
      }
    },
  };
}

const GRANT_COLUMNS =
  'organization_id, subject_type, subject_id, privilege_type, privilege_key, source, valid_from, revoked_at, revoked_reason';

function statements(client: PoolClient): DirectoryTransaction {
  const rows = async <Row extends object>(sql: string, ...values: unknown[]): Promise<Row[]> =>
    (await client.query<Row>(sql, values)).rows;
  // The columns are named, so that one which the table gains later gets its default.
  async function insert(table: string, columns: string, records: readonly object[]): Promise<void> {
    await rows(
      `INSERT INTO ${table} (${columns}) SELECT ${columns} FROM json_populate_recordset(NULL::${table}, $1)`,
      JSON.stringify(records),
    );
  }

  return {
    findUser: async (email) =>
      (
        await rows<UserRow>('SELECT id, email, source FROM users WHERE lower(email COLLATE "C") = $1', email)
      )[0] ?? null,
    async insertUser({ email, name, email_verified_at, source }) {
      const sql =
        'INSERT INTO users (email, name, email_verified_at, source) VALUES ($1, $2, $3, $4) RETURNING id';
      const [{ id }] = (await rows(sql, email, name, email_verified_at, source)) as [UserRow];
      return id;
    },
    async findMembership(organizationId, userId) {
      const sql = 'SELECT source FROM memberships WHERE organization_id = $1 AND user_id = $2';
      return (await rows<MembershipRow>(sql, organizationId, userId))[0] ?? null;
    },
    insertMembership: (membership) =>
      insert('memberships', 'organization_id, user_id, source, joined_at', [membership]),
    findActiveGrants: (organizationId, userId) =>
      rows<GrantRow>(
        `SELECT privilege_type, privilege_key, source FROM grants
         WHERE organization_id = $1 AND subject_type = 'user' AND subject_id = $2 AND revoked_at IS NULL`,
        organizationId,
        userId,
      ),
    insertGrants: (grants) => insert('grants', GRANT_COLUMNS, grants),
    async revokeGrants(which) {
      await rows(
        `UPDATE grants SET revoked_at = $1, revoked_reason = $2
         WHERE organization_id = $3 AND subject_type = $4 AND subject_id = $5 AND privilege_type = $6 AND source = $7
           AND privilege_key = ANY ($8) AND revoked_at IS NULL`,
        ...[
          which.revoked_at,
          which.revoked_reason,
          which.organization_id,
          which.subject_type,
          which.subject_id,
        ],
        ...[which.privilege_type, which.source, which.privilege_keys],
      );
    },
  };
}
