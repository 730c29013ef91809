import { ContractError } from 'iam-contracts';
import { invalid } from '../../internal/options.js';
import { keyHashOf } from '../database.js';
import { encoded } from '../names.js';
import { withRemedy } from '../outdated.js';
import type { PostgresClient } from '../pool.js';
import { DURABLY } from '../transaction.js';
import type { RuleRow } from './arguments.js';
import { CHANNEL, changeSql, REMOVALS } from './change-sql.js';
import type { PolicySetup } from './setup.js';

type Client = Pick<PostgresClient, 'query'>;

export interface Change {
  /** `null` for the global rules, or for every tenant if a subject is `offboarded`. */
  readonly tenant: string | null;
  readonly by: string;
  readonly force: boolean;
  readonly remove: readonly RuleRow[];
  /** No two have one identity. */
  readonly add: readonly RuleRow[];
  /** A subject who loses every role and permission, in place of `remove`. */
  readonly offboarded?: string;
}

export interface Counts {
  readonly added: number;
  readonly removed: number;
}

const NO_ACTIVE_TRANSACTION = '25P01';
/** A change of more subjects locks its whole tenant. */
const MAX_SUBJECTS = 50;

/** Applies a change in a transaction of its own, or in the application's. */
export async function applyChange(setup: PolicySetup, change: Change, transaction?: Client): Promise<Counts> {
  const { database, rules, requiredRoles } = setup;
  const locks = locksOf(change);
  const input = { ...change, locks, now: database.now(), required: change.force ? [] : requiredRoles };
  const sql = `SELECT FROM set_config('${CHANNEL}', ${encoded(JSON.stringify(input))}, true);
    ${changeSql(rules, change.offboarded === undefined ? REMOVALS.listed : REMOVALS.offboarded)};
    SELECT current_setting('${CHANNEL}') AS json`;
  const results = await (transaction === undefined
    ? database.transaction(String(locks.at(-1)?.name), (_, { query }) => query(sql))
    : inside(transaction, sql));

  const [{ json }] = (results as unknown as { rows: unknown[] }[]).at(-1)?.rows as [{ json: string }];
  const { orphan, ...counts } = JSON.parse(json) as Counts & { orphan?: { tenant: string; role: string } };
  if (orphan === undefined) return Object.freeze(counts);
  throw new ContractError(
    'invalid_value',
    `the tenant ${JSON.stringify(orphan.tenant)} would have no holder of ${orphan.role}. Give the role to another user first, or pass force`,
    { reason: 'last_holder' },
  );
}

/** The savepoint fails outside a transaction. This is sent before `write` returns, and so before the application's next statement. */
function inside(client: Client, sql: string): ReturnType<Client['query']> {
  return client.query(`SAVEPOINT iam; RELEASE iam; ${DURABLY}; ${sql}`).catch((error: unknown) => {
    if ((error as { code?: unknown }).code !== NO_ACTIVE_TRANSACTION) return withRemedy(error);
    throw invalid(
      ['transaction'],
      'expected a client after BEGIN, got a pool, or a client outside a transaction',
    );
  });
}

/**
 * A removal waits for every earlier change of its subjects in its tenant, even one whose caller has timed out. An addition
 * waits only for removals. The server can hold only a few thousand locks, so names share a fixed number of them.
 */
function locksOf({ tenant, remove, add, offboarded }: Change): { name: string; is_shared: boolean }[] {
  const subjects =
    offboarded === undefined ? [...new Set([...remove, ...add].map(({ subject }) => subject))] : [offboarded];
  const isSmall = subjects.length <= MAX_SUBJECTS;
  const locks = (
    kind: string,
    count: number,
    keys: unknown[],
    is_shared: boolean,
  ): ReturnType<typeof locksOf> =>
    [...new Set(keys.map((key) => `${kind} ${keyHashOf(key).readUInt16BE() % count}`))]
      .sort()
      .map((name) => ({ name, is_shared }));
  if (offboarded !== undefined && tenant === null) return locks('subject', 256, subjects, false);
  const members = isSmall ? subjects.map((subject) => [tenant, subject]) : [];
  return [
    ...locks('subject', 256, subjects, true),
    ...locks('tenant', 256, [tenant], isSmall),
    ...locks('member', 1024, members, offboarded === undefined && remove.length === 0),
  ];
}
