// Measures the policy on one real PostgreSQL, beside SQL that was written by hand for each question.
import assert from 'node:assert';
import { hash } from 'node:crypto';
import { DecisionQuery, DelegationChain, SubjectRef, type Principal } from 'iam-contracts';
import { AgentDescriptor, createDelegatedEngine, DelegationGrant } from 'iam-contracts/delegation';
import { createGuard, type Guard } from 'iam-contracts/guard';
import * as postgres from 'iam-contracts-adapters/postgres';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { times } from './inputs.js';
import { duration, printTable, race, ratio } from './measure.js';
import { catalog, fill, SHARES, TENANTS, VIEW } from './policy-data.js';

type Pool = postgres.PostgresPool;
type Entrant = 'byHand' | 'ours' | 'prepared';
type Ask = (index: number) => Promise<unknown>;

const KEYS = [VIEW, 'bill:reader', 'bill:admin'];
const APPLIES = `subject = $1 AND tenant IN ($2, '') AND key = ANY ($3) AND application IN ('bill', '')
  AND (expires_at IS NULL OR expires_at > now())`;
const userOf = (index: number): SubjectRef => new SubjectRef('user', hash('md5', String(index)));

export async function policySpeed(): Promise<void> {
  const { pool, close } = await startPostgres();
  const sizes = { small: 100_000, large: 1_000_000 };
  for (const [schema, rules] of Object.entries(sizes)) await fill(pool, schema, rules);

  const [small, large] = [await checks(pool, 'small', sizes.small), await checks(pool, 'large', sizes.large)];
  const time = await race(
    { ...small, byHand10: large.byHand, ours10: large.ours, prepared10: large.prepared },
    { rounds: 101 },
  );
  printTable(
    ['Rules', 'By hand', '`check`', 'Ratio', 'With `prepare`'],
    [
      row('100,000', time),
      row('1,000,000', { byHand: time.byHand10, ours: time.ours10, prepared: time.prepared10 }),
    ],
  );
  console.log(`\nAt ten times the rules, a check takes ${ratio(time.ours10 / time.ours)} as long.`);

  for (const [schema, rules] of Object.entries(sizes))
    printTable(
      [
        `A page, with ${rules.toLocaleString('en')} rules`,
        'By hand',
        'With `where`',
        'Ratio',
        'With `prepare`',
      ],
      await pages(pool, schema),
    );
  await close();
}

function row(name: string, { byHand, ours, prepared }: Record<Entrant, number>): string[] {
  return [name, duration(byHand), duration(ours), ratio(ours / byHand), duration(prepared)];
}

/** Each query is another user's. They ask about a share, a denied invoice, and one that no rule names. */
async function checks(pool: Pool, schema: string, rules: number): Promise<Record<Entrant, Ask>> {
  const asked = times(2048, () => {
    const user = Math.floor((Math.random() * rules) / 10);
    const id = (user * 10 + ([1, 9, 11][user % 3] ?? 0)) % 100_000;
    return { subject: userOf(user), organizationId: `tenant-${user % TENANTS}`, id: String(id) };
  });
  const sql = `SELECT bool_and(type <> 'deny') AS granted FROM ${schema}.plain
    WHERE ${APPLIES} AND resource_type IN ('invoice', '') AND resource_id IN ($4, '')`;
  const cycling = (ask: (one: (typeof asked)[number]) => Promise<boolean>): Ask => {
    let next = 0;
    return async () => ask(asked[next++ % asked.length] as (typeof asked)[number]);
  };
  function checking(prepare: boolean): Ask {
    const { engine } = postgres.postgresPolicy(pool, { catalog, schema, prepare });
    return cycling(async ({ id, ...rest }) => {
      const query = new DecisionQuery({ ...rest, permission: VIEW, resource: `invoice:${id}` });
      return (await engine.check(query)).granted;
    });
  }
  const [ours, prepared] = [checking(false), checking(true)];
  const byHand = cycling(async ({ subject, organizationId, id }) => {
    const { rows } = await pool.query(sql, [String(subject), organizationId, KEYS, id]);
    return (rows[0] as { granted: boolean | null }).granted === true;
  });
  for (const index of asked.keys()) assert.strictEqual(await ours(index), await byHand(index));
  return { byHand, ours, prepared };
}

/** Each join is written for one kind of user, which an application cannot know beforehand. */
async function pages(pool: Pool, schema: string): Promise<string[][]> {
  await consent(pool, schema);
  const select = `SELECT id, title FROM ${schema}.invoices WHERE organization_id = $2`;
  const rules = (type: string): string =>
    `SELECT resource_id FROM ${schema}.plain WHERE ${APPLIES} AND type ${type}`;
  const notDenied = `id NOT IN (${rules(`= 'deny' AND resource_type = 'invoice'`)})`;
  const forMember = `${select} AND id IN (${rules(`<> 'deny' AND resource_type = 'invoice'`)})
    AND ${notDenied} AND NOT EXISTS (${rules(`= 'deny' AND resource_type = ''`)}) ORDER BY id LIMIT 50`;
  const forAdministrator = `${select} AND ${notDenied}
    AND (SELECT bool_and(type <> 'deny') FROM ${schema}.plain WHERE ${APPLIES} AND resource_type = '') ORDER BY id LIMIT 50`;

  async function measure(
    name: string,
    sql: string,
    subject: SubjectRef,
    delegation: DelegationChain | null,
  ): Promise<string[]> {
    const principal: Principal = { ...AT_AAL1, subject, delegation };
    const paging = (guard: Guard) => async (): Promise<unknown[]> => {
      const { where } = await guard.where(principal, {
        permission: VIEW,
        resourceType: 'invoice',
        organizationId: 'tenant-0',
      });
      const [test, ids] = 'in' in where.id ? ['= ANY', where.id.in] : ['<> ALL', where.id.notIn];
      return (
        await pool.query(`${select} AND id ${test} ($1) ORDER BY id LIMIT 50`, [ids, where.organizationId])
      ).rows;
    };
    const [ours, prepared] = [
      paging(guardOn(pool, { schema })),
      paging(guardOn(pool, { schema, prepare: true })),
    ];
    const byHand = async (): Promise<unknown[]> =>
      (await pool.query(sql, [String(subject), 'tenant-0', KEYS])).rows;
    assert((await ours()).length >= 10);
    assert.deepStrictEqual(await ours(), await byHand());
    return row(name, await race({ byHand, ours, prepared }));
  }

  const rows = [await measure('An administrator', forAdministrator, userOf(0), null)];
  for (const shares of SHARES)
    rows.push(
      await measure(
        `A member with ${shares.toLocaleString('en')} shares`,
        forMember,
        new SubjectRef('user', shares),
        null,
      ),
    );
  const chain = new DelegationChain({ actors: [AGENT], grantId: 'g' });
  return [
    ...rows,
    await measure('An agent for the member with 10', forMember, new SubjectRef('user', 10), chain),
  ];
}

const AGENT = new SubjectRef('agent', 'a');
const AT_AAL1 = {
  organizationId: 'tenant-0',
  aal: 'aal1',
  aalSince: () => 'aal1' as const,
  acrValues: { aal2: [], aal3: [] },
  scopes: null,
} as const;

function guardOn(pool: Pool, options: postgres.PostgresOptions): Guard {
  const { engine } = postgres.postgresPolicy(pool, { catalog, ...options });
  const agents = postgres.postgresAgentRegistry(pool, options);
  const grants = postgres.postgresDelegationGrantStore(pool, options);
  return createGuard({ engine: createDelegatedEngine({ engine, agents, grants }) });
}

async function consent(pool: Pool, schema: string): Promise<void> {
  const agents = postgres.postgresAgentRegistry(pool, { schema });
  const grants = postgres.postgresDelegationGrantStore(pool, { schema });
  await agents.save(new AgentDescriptor({ subject: AGENT, status: 'active', maxScopes: [VIEW] }));
  await grants.create(
    new DelegationGrant({
      id: 'g',
      user: new SubjectRef('user', 10),
      agent: AGENT,
      organizationId: null,
      scopes: [VIEW],
      purpose: '',
      status: 'active',
      createdAt: new Date(0),
      expiresAt: new Date(Date.now() + 3_600_000),
    }),
  );
}
