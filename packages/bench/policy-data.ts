// Fills a database with one policy twice: as our rules, and as a plain table for statements that are written by hand.
import { catalogOf } from 'iam-contracts/manifest';
import { postgresSchema, type PostgresPool } from 'iam-contracts-adapters/postgres';

export const TENANTS = 1000;
export const SHARES = [10, 1000, 30_000];
export const VIEW = 'bill:invoices.view';

export const catalog = catalogOf([
  {
    schema: 'laravel-iam.manifest.v2',
    app: { key: 'bill', name: 'Billing' },
    permissions: [{ key: 'invoices.view' }, { key: 'invoices.create' }],
    roles: [
      { key: 'member', permissions: ['invoices.create'] },
      { key: 'reader', permissions: ['invoices.view'] },
      { key: 'admin', permissions: ['invoices.view', 'invoices.create'] },
    ],
  },
]);

/**
 * Each user has ten rules: a role in the tenant, eight shares and a deny. Every tenth user is an administrator. Tenant 0
 * has 100,000 invoices, an agent, and one more user for each number of `SHARES`.
 */
export async function fill(pool: PostgresPool, schema: string, rules: number): Promise<void> {
  await pool.query(`${postgresSchema({ schema })}
    CREATE TABLE ${schema}.plain AS
      SELECT 'tenant-' || n / 10 % ${TENANTS} AS tenant, 'user:' || md5((n / 10)::text) AS subject,
        CASE n % 10 WHEN 9 THEN 'deny' ELSE 'role' END AS type,
        CASE WHEN n % 10 = 9 THEN '${VIEW}' WHEN n % 10 > 0 THEN 'bill:reader'
          WHEN n / 10 / ${TENANTS} % 10 = 0 THEN 'bill:admin' ELSE 'bill:member' END AS key,
        CASE n % 10 WHEN 0 THEN '' ELSE 'invoice' END AS resource_type,
        CASE n % 10 WHEN 0 THEN '' ELSE (n % 100000)::text END AS resource_id,
        '' AS application, NULL::timestamptz AS expires_at
      FROM generate_series(0, ${rules - 1}) AS n;
    INSERT INTO ${schema}.plain
      SELECT 'tenant-0', 'user:' || shares, 'role', 'bill:reader', 'invoice', (n * (99999 / shares))::text, ''
      FROM unnest(ARRAY[${SHARES.join()}]) AS shares, generate_series(1, shares) AS n
      UNION ALL SELECT 'tenant-0', 'agent:a', 'role', 'bill:reader', '', '', '';
    CREATE INDEX ON ${schema}.plain (subject, tenant, resource_type, resource_id);
    INSERT INTO ${schema}.iam_rules (organization_id, subject, type, key, resource, added_at, added_by)
      SELECT tenant, subject, type, key, nullif(resource_type || ':' || resource_id, ':'), now(), 'user:root' FROM ${schema}.plain;
    CREATE TABLE ${schema}.invoices AS
      SELECT 'tenant-0' AS organization_id, n::text AS id, md5(n::text) AS title FROM generate_series(0, 99999) AS n;
    ALTER TABLE ${schema}.invoices ADD PRIMARY KEY (id)`);
  await pool.query('VACUUM ANALYZE');
}
