import { SubjectRef } from 'iam-contracts';
import { AgentDescriptor, type AgentDescriptorOptions, type AgentRegistry } from 'iam-contracts/delegation';
import { anyString, invalid, nameOf, rule } from '../internal/options.js';
import { databaseOf, NOW, type PostgresOptions } from './database.js';
import type { PostgresPool } from './pool.js';

type Row = Pick<AgentDescriptorOptions, 'status' | 'maxScopes'> & { readonly owner: string | null };

const FIND = `SELECT json_build_object('status', status, 'maxScopes', max_scopes, 'owner', owner)::text AS json
  FROM iam_agents WHERE subject = $2`;
// PostgreSQL tests the condition on the locked row, so a retirement that races this cannot be overwritten.
const SAVE = `INSERT INTO iam_agents (subject, status, max_scopes, owner) VALUES ($2, $3, $4, $5)
  ON CONFLICT (subject) DO UPDATE SET status = excluded.status, max_scopes = excluded.max_scopes, owner = excluded.owner
  WHERE iam_agents.status <> 'retired' OR excluded.status = 'retired' RETURNING 'true' AS json`;
const SUSPEND = `UPDATE iam_agents SET status = 'suspended', last_suspended_at = ${NOW}, last_suspended_reason = $3
  WHERE subject = $2 AND status = 'active'`;

const aDescriptor = rule('an AgentDescriptor', (value) => value instanceof AgentDescriptor);

/**
 * Returns an `AgentRegistry` on PostgreSQL.
 *
 * @param pool - Your application's pool. Its database needs the tables of {@link DELEGATION_SCHEMA}.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const agents = postgresAgentRegistry(pool);
 * ```
 */
export function postgresAgentRegistry(pool: PostgresPool, options: PostgresOptions = {}): AgentRegistry {
  const { ask } = databaseOf(pool, options);
  return {
    async find(subject) {
      const [row] = await ask<Row>(FIND, nameOf(subject));
      if (row === undefined) return null;
      return new AgentDescriptor({
        ...row,
        subject,
        owner: row.owner === null ? null : SubjectRef.parse(row.owner),
      });
    },
    async save(descriptor) {
      aDescriptor(descriptor, ['descriptor']);
      const { subject, status, maxScopes, owner } = descriptor;
      const saved = await ask(
        SAVE,
        String(subject),
        status,
        JSON.stringify(maxScopes),
        owner?.toString() ?? null,
      );
      if (saved.length === 0)
        throw invalid(['status'], `expected retired, because the agent is retired for good, got ${status}`);
    },
    async suspend(subject, reason) {
      anyString(reason, ['reason']);
      await ask(SUSPEND, nameOf(subject), JSON.stringify(reason));
    },
  };
}
