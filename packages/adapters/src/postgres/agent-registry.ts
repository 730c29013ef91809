import { SubjectRef } from 'iam-contracts';
import { AgentDescriptor, type AgentDescriptorOptions, type AgentRegistry } from 'iam-contracts/delegation';
import { instance } from 'valibot';
import { anyString, check, invalid, nameOf } from '../internal/options.js';
import { databaseOf, NOW, type PostgresOptions } from './database.js';
import type { PostgresPool } from './pool.js';

type Row = Pick<AgentDescriptorOptions, 'status' | 'maxScopes'> & { readonly owner: string | null };

const statementsOn = (table: string): Record<'find' | 'save' | 'suspend', string> => ({
  find: `SELECT json_build_object('status', status, 'maxScopes', max_scopes, 'owner', owner)::text AS json
    FROM ${table} WHERE subject = $2`,
  // PostgreSQL tests the condition on the locked row, so a retirement that races this cannot be overwritten.
  save: `INSERT INTO ${table} AS old (subject, status, max_scopes, owner) VALUES ($2, $3, $4, $5)
    ON CONFLICT (subject) DO UPDATE SET status = excluded.status, max_scopes = excluded.max_scopes, owner = excluded.owner
    WHERE old.status <> 'retired' OR excluded.status = 'retired' RETURNING 'true' AS json`,
  suspend: `UPDATE ${table} SET status = 'suspended', last_suspended_at = ${NOW}, last_suspended_reason = $3
    WHERE subject = $2 AND status = 'active'`,
});

const aDescriptor = instance(AgentDescriptor, 'an AgentDescriptor');

/**
 * Returns an `AgentRegistry` on PostgreSQL.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link postgresSchema}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const agents = postgresAgentRegistry(pool);
 * ```
 */
export function postgresAgentRegistry(pool: PostgresPool, options: PostgresOptions = {}): AgentRegistry {
  const { ask, tableOf } = databaseOf(pool, options);
  const sql = statementsOn(tableOf('iam_agents'));
  return {
    async find(subject) {
      const [row] = await ask<Row>(sql.find, nameOf(subject));
      if (row === undefined) return null;
      return new AgentDescriptor({
        ...row,
        subject,
        owner: row.owner === null ? null : SubjectRef.parse(row.owner),
      });
    },
    async save(descriptor) {
      check(aDescriptor, descriptor, 'descriptor');
      const { subject, status, maxScopes, owner } = descriptor;
      const saved = await ask(
        sql.save,
        String(subject),
        status,
        JSON.stringify(maxScopes),
        owner?.toString() ?? null,
      );
      if (saved.length === 0)
        throw invalid(['status'], `expected retired, because the agent is retired for good, got ${status}`);
    },
    async suspend(subject, reason) {
      check(anyString, reason, 'reason');
      await ask(sql.suspend, nameOf(subject), JSON.stringify(reason));
    },
  };
}
