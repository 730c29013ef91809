import type {
  MemberRow,
  DirectorySyncTransaction,
  GrantRow,
  MembershipRow,
  UserRow,
} from 'iam-contracts/directory';
import type { Connection } from './borrow.js';
import { lockOf } from './transaction.js';

/** The names of the tables, as SQL. */
export type DirectoryTables = Readonly<Record<'users' | 'memberships' | 'grants' | 'ids', string>>;

const fromRoles = ({ grants }: DirectoryTables): string => `FROM ${grants} g
  WHERE g.organization_id = $1 AND subject_type = 'user' AND subject_id = user_id AND privilege_type = 'role' AND g.source = 'directory'`;

const memberColumns = (
  tables: DirectoryTables,
): string => `user_id, email, directory_id, to_json(absent_at) #>> '{}' AS absent_at,
  (SELECT count(*)::int ${fromRoles(tables)} AND revoked_at IS NOT NULL) AS revocations`;

const fromMembers = ({ users, memberships }: DirectoryTables): string =>
  `FROM ${memberships} m JOIN ${users} u ON u.id = user_id WHERE m.organization_id = $1 AND m.source = 'directory'`;

/** One statement, so that it reads all members at one moment. */
export const listMembers = (tables: DirectoryTables): string => `
  SELECT ${memberColumns(tables)}, ARRAY(SELECT privilege_key ${fromRoles(tables)} AND revoked_at IS NULL) AS roles
  ${fromMembers(tables)}`;

const GRANT_COLUMNS =
  'organization_id, subject_type, subject_id, privilege_type, privilege_key, source, valid_from, revoked_at, revoked_reason';

export function statements(connection: Connection, tables: DirectoryTables): DirectorySyncTransaction {
  const { users, memberships, grants, ids } = tables;
  const rows = async <Row extends object>(sql: string, ...values: unknown[]): Promise<Row[]> =>
    (await connection.query(sql, values)).rows as Row[];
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
        await rows<UserRow>(
          `SELECT id, email, source FROM ${users} WHERE lower(email COLLATE "C") = $1`,
          email,
        )
      )[0] ?? null,
    async insertUser({ email, name, email_verified_at, source }) {
      const sql = `INSERT INTO ${users} (email, name, email_verified_at, source) VALUES ($1, $2, $3, $4) RETURNING id`;
      const [{ id }] = (await rows(sql, email, name, email_verified_at, source)) as [UserRow];
      return id;
    },
    async findMembership(organizationId, userId) {
      const sql = `SELECT source FROM ${memberships} WHERE organization_id = $1 AND user_id = $2`;
      return (await rows<MembershipRow>(sql, organizationId, userId))[0] ?? null;
    },
    insertMembership: (membership) =>
      insert(memberships, 'organization_id, user_id, source, joined_at', [membership]),
    findActiveGrants: (organizationId, userId) =>
      rows<GrantRow>(
        `SELECT privilege_type, privilege_key, source FROM ${grants}
         WHERE organization_id = $1 AND subject_type = 'user' AND subject_id = $2 AND revoked_at IS NULL`,
        organizationId,
        userId,
      ),
    insertGrants: (added) => insert(grants, GRANT_COLUMNS, added),
    async revokeGrants(which) {
      await rows(
        `UPDATE ${grants} SET revoked_at = $1, revoked_reason = $2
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
    async lockDirectoryId(organizationId, directoryId) {
      await connection.query(lockOf('id', JSON.stringify([organizationId, directoryId])));
      const sql = `SELECT user_id FROM ${memberships} WHERE organization_id = $1 AND directory_id = $2`;
      return (await rows<MembershipRow>(sql, organizationId, directoryId))[0]?.user_id ?? null;
    },
    async lockMember(organizationId, userId) {
      // Without the organization, since the user's row is the same in all.
      await connection.query(lockOf('user', userId));
      return (
        (
          await rows<MemberRow>(
            `SELECT ${memberColumns(tables)} ${fromMembers(tables)} AND user_id = $2`,
            organizationId,
            userId,
          )
        )[0] ?? null
      );
    },
    async updateMember(organizationId, userId, { directory_id, absent_at }) {
      const sql = `UPDATE ${memberships} SET directory_id = $3, absent_at = $4 WHERE organization_id = $1 AND user_id = $2`;
      await rows(sql, organizationId, userId, directory_id, absent_at);
    },
    async updateUser(userId, { email, email_verified_at }) {
      await rows(
        `UPDATE ${users} SET email = $2, email_verified_at = $3 WHERE id = $1`,
        userId,
        email,
        email_verified_at,
      );
    },
    hasOtherMembership: async (organizationId, userId) =>
      (
        await rows(
          `SELECT FROM ${memberships} WHERE organization_id <> $1 AND user_id = $2 LIMIT 1`,
          organizationId,
          userId,
        )
      ).length > 0,
    async lockUserDirectoryId(directoryId) {
      await connection.query(lockOf('id', JSON.stringify([directoryId])));
      // The id of a user who was deleted is free again.
      await rows(
        `DELETE FROM ${ids} WHERE directory_id = $1 AND NOT EXISTS (SELECT FROM ${users} WHERE id = user_id)`,
        directoryId,
      );
      return (
        (await rows<MemberRow>(`SELECT user_id FROM ${ids} WHERE directory_id = $1`, directoryId))[0]
          ?.user_id ?? null
      );
    },
    findUserDirectoryId: async (userId) =>
      (await rows<MemberRow>(`SELECT directory_id FROM ${ids} WHERE user_id = $1`, userId))[0]
        ?.directory_id ?? null,
    insertUserDirectoryId: (user_id, directory_id) =>
      insert(ids, 'user_id, directory_id', [{ user_id, directory_id }]),
  };
}
