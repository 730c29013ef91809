import { SubjectRef } from 'iam-contracts';
import {
  AgentDescriptor,
  type AgentDescriptorOptions,
  type AgentRegistry,
  type AgentStatus,
} from 'iam-contracts/delegation';
import { instance } from 'valibot';
import { readRow } from '../internal/damaged.js';
import { anyString, check, invalid, nameOf } from '../internal/options.js';
import { databaseOf, NOW, type PostgresOptions } from './database.js';
import type { PostgresPool } from './pool.js';

type Row = Pick<AgentDescriptorOptions, 'status' | 'maxScopes' | 'ownScopes'> & {
  readonly owner: string | null;
};

const STATUS = 'RETURNING to_json(status)::text AS json';
/** Sets a column only while the agent has this status. The row is updated either way, so that it is returned. */
const setIf = (status: AgentStatus, column: string, value: string): string =>
  `${column} = CASE status WHEN '${status}' THEN ${value} ELSE ${column} END`;

// PostgreSQL reads the old status from the locked row, so a suspension or a retirement that races a write is not overwritten.
const statementsOn = (table: string): Record<keyof AgentRegistry, string> => ({
  find: `SELECT json_build_object('status', status, 'maxScopes', max_scopes, 'ownScopes', own_scopes, 'owner', owner)::text AS json
    FROM ${table} WHERE subject = $2`,
  save: `INSERT INTO ${table} AS old (subject, status, max_scopes, own_scopes, owner) VALUES ($2, $3, $4, $5, $6)
    ON CONFLICT (subject) DO UPDATE SET max_scopes = excluded.max_scopes, own_scopes = excluded.own_scopes, owner = excluded.owner,
      status = CASE WHEN old.status = 'suspended' AND excluded.status <> 'retired' THEN old.status ELSE excluded.status END
    WHERE old.status <> 'retired' OR excluded.status = 'retired' ${STATUS}`,
  suspend: `UPDATE ${table} SET ${setIf('active', 'status', `'suspended'`)}, ${setIf('active', 'last_suspended_at', NOW)},
    ${setIf('active', 'last_suspended_reason', '$3')} WHERE subject = $2 ${STATUS}`,
  reinstate: `UPDATE ${table} SET ${setIf('suspended', 'status', `'active'`)} WHERE subject = $2 ${STATUS}`,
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
  const { ask, commitLocked, tableOf } = databaseOf(pool, options);
  const sql = statementsOn(tableOf('iam_agents'));

  async function change(statement: string, agent: SubjectRef, ...values: unknown[]): Promise<AgentStatus> {
    const name = nameOf(agent);
    const [status] = await commitLocked('agent', name)<AgentStatus>(statement, name, ...values);
    if (status === undefined)
      throw invalid(['agent'], `expected a registered agent, got ${JSON.stringify(String(agent))}`);
    return status;
  }

  return {
    async find(subject) {
      const [row] = await ask<Row>(sql.find, nameOf(subject));
      if (row === undefined) return null;
      return readRow(
        `agent ${JSON.stringify(String(subject))}`,
        () =>
          new AgentDescriptor({
            ...row,
            subject,
            owner: row.owner === null ? null : SubjectRef.parse(row.owner),
          }),
      );
    },
    async save(descriptor) {
      check(aDescriptor, descriptor, 'descriptor');
      const { subject, status, maxScopes, ownScopes, owner } = descriptor;
      const saved = await commitLocked('agent', String(subject))(
        sql.save,
        String(subject),
        status,
        JSON.stringify(maxScopes),
        JSON.stringify(ownScopes),
        owner?.toString() ?? null,
      );
      if (saved.length === 0)
        throw invalid(['status'], `expected retired, because the agent is retired for good, got ${status}`);
    },
    async suspend(subject, reason) {
      check(anyString, reason, 'reason');
      await change(sql.suspend, subject, JSON.stringify(reason));
    },
    async reinstate(subject) {
      if ((await change(sql.reinstate, subject)) === 'retired')
        throw invalid(['agent'], 'expected a suspended agent, got one that is retired for good');
    },
  };
}
