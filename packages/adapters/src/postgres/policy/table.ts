// The table of rules, and the conditions that its indexes serve.
import { NOW } from '../database.js';
import { ID, type Table } from '../tables.js';

// An index entry has room for 2,700 bytes, which three long ids could exceed, so only the start of each is indexed.
// A statement finds its rows by these expressions, and then compares the whole values.
const SUBJECT = 'left(subject, 256)';
const SHORT_TENANT = `left(coalesce(organization_id, ''), 128)`;
/** It has the whole of any type, and its colon. */
export const RESOURCE = `left(coalesce(resource, ''), 256)`;
export const TENANT = `coalesce(organization_id, '')`;

/** No part of a rule is empty or has a line feed. `decode` reads a backslash as an escape. */
export const IDENTITY = `sha256(decode(replace(${[
  'organization_id',
  'subject',
  'type',
  'key',
  'resource',
  'application_key',
]
  .map((column) => `coalesce(${column}, '')`)
  .join(` || E'\\n' || `)}, E'\\\\', E'\\\\\\\\'), 'escape'))`;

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
  },
  primaryKey: 'id',
  indexes: (table) => [
    `CREATE UNIQUE INDEX ON ${table} (identity) WHERE removed_at IS NULL`,
    `CREATE INDEX ON ${table} (${SUBJECT}, ${SHORT_TENANT}, ${RESOURCE}) WHERE removed_at IS NULL`,
    `CREATE INDEX ON ${table} (${TENANT}, ${RESOURCE}, id)`,
  ],
};

export const UNEXPIRED = `(expires_at IS NULL OR expires_at > ${NOW})`;
export const IN_FORCE = `removed_at IS NULL AND ${UNEXPIRED}`;

/** The arguments here and below are SQL. */
export function isOf(subject: string): string {
  return `${SUBJECT} = left(${subject}, 256) AND subject = ${subject}`;
}

/** A subject's rules that are in force in a tenant, global ones included. The tenant `''` has only those. */
export function appliesTo(subject: string, tenant: string): string {
  return `${isOf(subject)} AND ${SHORT_TENANT} IN ('', left(${tenant}, 128))
    AND coalesce(organization_id, ${tenant}) = ${tenant} AND ${IN_FORCE}`;
}

/** The rows of the directory's table that give a subject a role, or once did. */
export function isDirectoryRoleOf(subject: string): string {
  return `privilege_type = 'role' AND subject_type = split_part(${subject}, ':', 1)
    AND subject_id = substr(${subject}, strpos(${subject}, ':') + 1)`;
}

export const DIRECTORY_IN_FORCE = `revoked_at IS NULL AND valid_from <= ${NOW}`;

/**
 * Returns a query for the `type`, `key`, `resource` and `application_key` of the rules that apply to a subject in a tenant.
 * `reach` is a condition on their resource, which must accept a rule that has none.
 */
export function rulesOf(
  { rules, grants }: { readonly rules: string; readonly grants: string | null },
  subject: string,
  tenant: string,
  reach: string,
): string {
  const own = `SELECT type, key, resource, application_key FROM ${rules} WHERE ${appliesTo(subject, tenant)} AND ${reach}`;
  return grants === null
    ? own
    : `${own} UNION ALL SELECT 'role', privilege_key COLLATE "C", NULL, NULL FROM ${grants}
       WHERE organization_id = ${tenant} AND ${isDirectoryRoleOf(subject)} AND ${DIRECTORY_IN_FORCE}`;
}
