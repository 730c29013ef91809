// The table of rules, and the conditions that its indexes serve.
import { NOW } from '../database.js';
import { ID, type Table } from '../tables.js';

/** No part of a rule is empty or has a control character, so the parts can be joined without loss. */
const joined = (...columns: string[]): string =>
  columns.map((column) => `coalesce(${column}, '')`).join(` || E'\\n' || `);

/** An index entry can hold 2,700 bytes, so a long place is cut. A statement must also compare the whole values. */
export const CUT = 'varchar(640)';

/** The `place` of a rule, before it is cut. `''` stands for every tenant, or for every resource. */
export function placeOf(subject: string, tenant: string, resource: string): string {
  return `${subject}\n${tenant}\n${resource}`;
}

/** `decode` reads a backslash as an escape. */
export const IDENTITY = `sha256(decode(replace(${joined('organization_id', 'subject', 'type', 'key', 'resource', 'application_key')}, E'\\\\', E'\\\\\\\\'), 'escape'))`;
export const TENANT = `coalesce(organization_id, '')`;
export const RESOURCE = `left(coalesce(resource, ''), 256)`;

export const RULES_TABLE: Table = {
  name: 'iam_rules',
  columns: {
    id: 'bigint GENERATED ALWAYS AS IDENTITY',
    // It is null for a global rule.
    organization_id: ID,
    subject: `${ID} NOT NULL`,
    type: `text NOT NULL CHECK (type IN ('role', 'permission', 'deny'))`,
    key: `${ID} NOT NULL`,
    resource: ID,
    application_key: ID,
    expires_at: 'timestamptz',
    added_at: 'timestamptz NOT NULL',
    added_by: 'text NOT NULL',
    removed_at: 'timestamptz',
    removed_by: 'text',
    identity: `bytea GENERATED ALWAYS AS (${IDENTITY}) STORED`,
    // With an index of three columns, the planner may use only the first, and read all of a subject's rules for a check.
    place: `${ID} GENERATED ALWAYS AS ((${joined('subject', 'organization_id', 'resource')})::${CUT}) STORED`,
  },
  primaryKey: 'id',
  indexes: (table) => [
    `CREATE UNIQUE INDEX ON ${table} (identity) WHERE removed_at IS NULL`,
    `CREATE INDEX ON ${table} (place) WHERE removed_at IS NULL`,
    `CREATE INDEX ON ${table} (${TENANT}, ${RESOURCE}, id)`,
  ],
};

export const IN_FORCE = `removed_at IS NULL AND (expires_at IS NULL OR expires_at > ${NOW})`;
export const DIRECTORY_IN_FORCE = `revoked_at IS NULL AND valid_from <= ${NOW}`;

export function isOf(subjectSql: string): string {
  return `subject = ${subjectSql}
    AND place BETWEEN (${subjectSql} || E'\\n')::${CUT} AND (${subjectSql} || E'\\x0b')::${CUT}`;
}

/** The rows of the directory's table that give a subject a role, or once did. */
export function isDirectoryRoleOf(subjectSql: string): string {
  return `privilege_type = 'role' AND subject_type = split_part(${subjectSql}, ':', 1)
    AND subject_id = substr(${subjectSql}, strpos(${subjectSql}, ':') + 1)`;
}

/** Returns the `FROM` and `WHERE` of the roles that the directory gives a subject in a tenant now. */
export function fromDirectory(grants: string, subjectSql: string, tenantSql: string): string {
  return `FROM ${grants} WHERE organization_id = ${tenantSql} AND ${isDirectoryRoleOf(subjectSql)} AND ${DIRECTORY_IN_FORCE}`;
}

/**
 * Returns a query for the rules that apply to the subject `$2` in the tenant `$3`, on every resource or at one of the
 * places that `moreSql` adds with `OR`. The values from `$2` to `$5` are those of `holderValues`.
 */
export function rulesOfHolder(
  { rules, grants }: { readonly rules: string; readonly grants: string | null },
  moreSql = '',
): string {
  const own = `SELECT type, key, resource, application_key FROM ${rules}
    WHERE (place IN ($4::${CUT}, $5::${CUT}) ${moreSql}) AND subject = $2 AND coalesce(organization_id, $3) = $3 AND ${IN_FORCE}`;
  return grants === null
    ? own
    : `${own} UNION ALL SELECT 'role', privilege_key COLLATE "C", NULL, NULL ${fromDirectory(grants, '$2', '$3')}`;
}

export function holderValues(subject: string, tenant: string): string[] {
  return [subject, tenant, placeOf(subject, tenant, ''), placeOf(subject, '', '')];
}
