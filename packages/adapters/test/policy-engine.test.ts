import { randomInt } from 'node:crypto';
import fc from 'fast-check';
import {
  ContractError,
  Decision,
  DecisionQuery,
  DelegationChain,
  SubjectRef,
  type Principal,
} from 'iam-contracts';
import {
  batchAuthorizationEngineChecks,
  delegatedAuthorizationEngineChecks,
  filteringAuthorizationEngineChecks,
  type Policy,
} from 'iam-contracts/conformance';
import { AgentDescriptor, createDelegatedEngine, DelegationGrant } from 'iam-contracts/delegation';
import { createGuard } from 'iam-contracts/guard';
import { ManualClock, MemoryAuthorizationEngine } from 'iam-contracts/testing';
import {
  postgresAgentRegistry,
  postgresDelegationGrantStore,
  postgresPolicy,
  postgresSchema,
  type PostgresPool,
} from 'iam-contracts-adapters/postgres';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { ada, bob, catalog, catalogFor, deny, PAY, role, root, seed, VIEW } from './support/policy.js';

const { pool, newPool, close } = await startPostgres();
afterAll(close);
// An application may have changed all of these for its own queries.
const other = newPool({
  options: '-c timezone=Europe/Rome -c datestyle=German -c standard_conforming_strings=off',
  types: { getTypeParser: () => String },
});
const TABLES = ['iam_rules', 'iam_agents', 'iam_delegation_grants'];
const empty = () =>
  pool.query(
    TABLES.map(
      (table) => `ALTER TABLE IF EXISTS gone_${table} RENAME TO ${table}; DELETE FROM ${table};`,
    ).join(''),
  );
const lose = (table: string) => () => pool.query(`ALTER TABLE ${table} RENAME TO gone_${table}`);
beforeEach(empty);
const onError = () => null;

/** It is seeded through one instance, and asked through another. */
async function engineWith(policy: Policy, directory = false) {
  const options = { catalog: catalogFor(policy), timeoutMs, onError, directory };
  await empty();
  await seed(postgresPolicy(pool, options), policy);
  return postgresPolicy(other, { ...options, prepare: directory }).engine;
}

const harness = {
  create: ({ policy }: { policy: Policy }) => engineWith(policy),
  offers: ['roles', 'denies', 'stepUp'],
  maxAal: 'aal2',
  breakBackend: lose('iam_rules'),
  timeoutMs,
} as const;

conforms('BatchAuthorizationEngine', 'PostgreSQL', batchAuthorizationEngineChecks(harness));
conforms('FilteringAuthorizationEngine', 'PostgreSQL', filteringAuthorizationEngineChecks(harness));
conforms(
  'DelegatedAuthorizationEngine',
  'PostgreSQL',
  delegatedAuthorizationEngineChecks({
    ...harness,
    async create({ policy, clock, ...given }) {
      const engine = await engineWith(policy, true);
      const on = (one: PostgresPool) => ({
        agents: postgresAgentRegistry(one, { clock, timeoutMs }),
        grants: postgresDelegationGrantStore(one, { clock, timeoutMs }),
      });
      const { agents, grants } = on(pool);
      await Promise.all([...given.agents.map(agents.save), ...given.grants.map(grants.create)]);
      return { ...createDelegatedEngine({ engine, ...on(other), clock, onError }), agents, grants };
    },
    suspend: ({ agents }, agent) => agents.suspend(agent, 'a test'),
    revoke: ({ grants }, id, user) => grants.revoke(id, user),
    breakAgents: lose('iam_agents'),
    breakGrants: lose('iam_delegation_grants'),
  }),
);

const [mailer, planner] = [new SubjectRef('agent', 'mailer'), new SubjectRef('agent', 'planner')];
const principalOf = (
  subject: SubjectRef,
  actors: SubjectRef[] = [],
  aal: 'aal1' | 'aal2' = 'aal1',
): Principal => ({
  subject,
  organizationId: null,
  aal,
  aalSince: () => aal,
  acrValues: { aal2: ['aal2'], aal3: [] },
  scopes: null,
  delegation: actors.length === 0 ? null : new DelegationChain({ actors, grantId: actors.at(-1)!.id }),
});

/** Ada has consented to everything for both agents. */
async function delegation(on: PostgresPool = pool) {
  const [agents, grants] = [
    postgresAgentRegistry(on, { timeoutMs }),
    postgresDelegationGrantStore(on, { timeoutMs }),
  ];
  const scopes = [VIEW, PAY];
  for (const agent of [mailer, planner]) {
    await agents.save(
      new AgentDescriptor({ subject: agent, status: 'active', maxScopes: scopes, ownScopes: [VIEW] }),
    );
    const times = { createdAt: new Date(0), expiresAt: new Date('2999-01-01') };
    await grants.create(
      new DelegationGrant({
        id: agent.id,
        user: ada,
        agent,
        organizationId: null,
        scopes,
        purpose: '',
        status: 'active',
        ...times,
      }),
    );
  }
  return { agents, grants };
}

test(
  'it agrees with the in-memory engine on random policies, and where selects the rows that check grants',
  { timeout: 120_000 },
  async () => {
    const stores = await delegation();
    // The long names differ only after the part that is indexed.
    const [tenants, long] = [['acme', `${'t'.repeat(200)}1`, `${'t'.repeat(200)}2`], 'i'.repeat(254)];
    const ids = ['1', '01', 'a:b', `${long}1`, `${long}2`];
    const scope = (key: string, keys: string[]) =>
      fc.record(
        {
          subject: fc.constantFrom(...[ada, ada, bob, mailer, mailer, planner].map(String)),
          [key]: fc.constantFrom(...keys),
          organizationId: fc.constantFrom(...tenants),
          applicationKey: fc.constantFrom('bill', 'bill', 'hr'),
          resource: fc.constantFrom(...ids.map((id) => `invoice:${id}`), 'invoices:1', 'invoic:1'),
        },
        { requiredKeys: ['subject', key] },
      ) as fc.Arbitrary<any>;
    const policies = fc.record({
      grants: fc.array(scope('permission', [VIEW, PAY]), { size: 'max', maxLength: 25 }),
      roleGrants: fc.array(scope('role', Object.keys(catalog.roles)), { size: 'max', maxLength: 40 }),
      denies: fc.array(scope('permission', [VIEW, PAY]), { maxLength: 10 }),
    });
    const askers = fc.record({
      who: fc.constantFrom<[SubjectRef, SubjectRef[]]>(
        [ada, []],
        [bob, []],
        [mailer, []],
        [ada, [mailer]],
        [ada, [mailer, planner]],
      ),
      aal: fc.constantFrom('aal1' as const, 'aal2' as const),
      permission: fc.constantFrom(VIEW, PAY),
      organizationId: fc.constantFrom(...tenants),
    });
    const rows = [...ids, 'other'];
    const seen = new Set<string>();

    await fc.assert(
      fc.asyncProperty(policies, fc.array(askers, { minLength: 8, maxLength: 8 }), async (rules, asked) => {
        const policy = { ...rules, roles: catalog.roles, requiredAal: catalog.requiredAal, relations: [] };
        await pool.query('DELETE FROM iam_rules');
        await seed(postgresPolicy(pool, { catalog, timeoutMs }), policy);
        const [real, memory] = [
          postgresPolicy(other, { catalog, timeoutMs }).engine,
          new MemoryAuthorizationEngine(policy),
        ];
        const [guard, model] = [real, memory].map((engine) =>
          createGuard({ engine: createDelegatedEngine({ engine, ...stores }) }),
        );

        const queries = asked.flatMap(({ who: [subject], aal, permission, organizationId }) =>
          [null, '1', ...rows.map((id) => `invoice:${id}`)].map(
            (resource) =>
              new DecisionQuery({ subject, permission, organizationId, resource, currentAal: aal }),
          ),
        );
        const gist = (decisions: readonly Decision[]) =>
          decisions.map(({ outcome, requiredAal, matched }) => [
            outcome,
            requiredAal,
            matched.map(({ key }) => key).sort(),
          ]);
        expect(gist(await real.checkAll(queries))).toEqual(gist(await memory.checkAll(queries)));

        for (const { who, aal, ...requirement } of asked) {
          const principal = principalOf(...who, aal);
          const on = (id: string) => ({ ...requirement, resource: `invoice:${id}` });
          const reasons = (verdicts: readonly { reason: string }[]) => verdicts.map(({ reason }) => reason);
          const expected = reasons(await Promise.all(rows.map((id) => model!.check(principal, on(id)))));
          expect(reasons(await Promise.all(rows.map((id) => guard!.check(principal, on(id)))))).toEqual(
            expected,
          );
          expect(reasons((await guard!.filter(principal, rows, on)).verdicts)).toEqual(expected);
          for (const one of [guard!, model!]) {
            const {
              where: { id },
              refusal,
            } = await one.where(principal, { ...requirement, resourceType: 'invoice' });
            const selected = rows.filter((row) =>
              'in' in id ? id.in.includes(row) : !id.notIn.includes(row),
            );
            expect(selected).toEqual(rows.filter((_, index) => expected[index] === 'granted'));
            // An agent may be asked for a step-up that turns out not to help.
            if (expected.includes('step_up') || who[1].length === 0)
              expect(refusal?.reason).toBe(expected.find((reason) => reason === 'step_up'));
            const kind =
              refusal?.reason ?? Object.entries(id).map(([key, list]) => `${key} ${list.length > 0}`)[0];
            seen.add(`${who[1].length > 0 ? 'agent' : 'user'} ${kind}`);
          }
        }
      }),
      { seed: Number(process.env.SEED ?? 7), numRuns: 100 * Number(process.env.EFFORT ?? 1) },
    );
    // Each of users and agents met a step-up, and both kinds of list, empty and not.
    expect(seen.size).toBe(10);
  },
);

const asks = (more = {}) =>
  new DecisionQuery({ subject: ada, permission: VIEW, organizationId: 'acme', ...more });
const acme = { organizationId: 'acme', by: root };

test('a check, a batch and a list are one statement each, and an agent adds three, and two for each further actor', async () => {
  let count = 0;
  const counted = newPool().on('connect', (client) => {
    const query = client.query.bind(client) as any;
    client.query = ((...args: unknown[]) => (count++, query(...args))) as any;
  });
  const policy = postgresPolicy(counted, { catalog, directory: true, timeoutMs });
  await policy.write({ ...acme, add: [ada, mailer, planner].map((subject) => role(subject, 'reader')) });
  const guard = createGuard({
    engine: createDelegatedEngine({ engine: policy.engine, ...(await delegation(counted)) }),
  });
  const requirement = { permission: VIEW, organizationId: 'acme' };
  const rows = Array.from({ length: 1000 }, (_, index) => index);
  const cost = async (call: Promise<unknown>) => ((count = 0), await call, count);
  const costs = [];
  for (const actors of [[], [mailer], [planner, mailer]]) {
    const principal = principalOf(ada, actors);
    costs.push([
      await cost(guard.where(principal, { ...requirement, resourceType: 'invoice' })),
      await cost(guard.filter(principal, rows, (id) => ({ ...requirement, resource: `invoice:${id}` }))),
    ]);
  }
  expect(costs).toEqual([
    [1, 1],
    [4, 3],
    [6, 4],
  ]);
  expect(await cost(policy.engine.check(asks()))).toBe(1);
  expect(
    await cost(policy.engine.checkAll(rows.map((id) => asks({ subject: new SubjectRef('user', id) })))),
  ).toBe(1);
});

test('a list of more than maxIds is unavailable, and ids that are denied or repeated do not count', async () => {
  const policy = postgresPolicy(pool, { catalog, maxIds: 2 });
  const on = (id: number) => ({ resource: `invoice:${id}` });
  const ask = () => policy.engine.permittedIds(asks(), 'invoice');
  await policy.write({
    ...acme,
    add: [1, 2, 3].flatMap((id) => [role(ada, 'reader', on(id)), role(ada, 'admin', on(id))]),
  });
  expect(await ask()).toMatchObject({
    ids: { in: [] },
    refusal: { unavailable: true, explanation: [expect.stringContaining('maxIds')] },
  });
  await policy.write({ ...acme, add: [deny(ada, on(1))] });
  expect(await ask()).toEqual({ ids: { in: ['2', '3'] }, refusal: null });
  await policy.write({ ...acme, add: [role(ada, 'reader')] });
  expect(await ask()).toEqual({ ids: { notIn: ['1'] }, refusal: null });
  await policy.write({ ...acme, add: [deny(ada, on(2)), deny(ada, on(3))] });
  expect((await ask()).refusal?.unavailable).toBe(true);
});

test('a rule ends at its expiresAt, and one whose key the catalog has lost grants nothing', async () => {
  const clock = new ManualClock();
  const policy = postgresPolicy(pool, { catalog, clock });
  const expiresAt = new Date(clock.now() + 1000);
  await policy.write({
    ...acme,
    add: [role(ada, 'reader', { expiresAt }), { subject: bob, type: 'permission', key: VIEW }],
  });
  const answers = async ({ engine, rolesOf }: typeof policy, subject: SubjectRef) => [
    (await engine.check(asks({ subject }))).granted,
    (await engine.permittedIds(asks({ subject }), 'invoice')).ids,
    await rolesOf({ subject, organizationId: 'acme' }),
  ];
  const nothing = [false, { in: [] }, []];
  clock.advance(999);
  expect(await answers(policy, ada)).toEqual([true, { notIn: [] }, ['bill:reader']]);
  const smaller = postgresPolicy(pool, { catalog: { permissions: [], roles: {}, requiredAal: {} }, clock });
  expect([await answers(smaller, ada), await answers(smaller, bob)]).toEqual([nothing, nothing]);
  clock.advance(1);
  expect(await answers(policy, ada)).toEqual(nothing);
});

test('every id may have 255 characters of four bytes, in a schema of any name', async () => {
  const wide = () => String.fromCodePoint(...Array.from({ length: 255 }, () => randomInt(0x20000, 0x2a000)));
  const [organizationId, type, id, applicationKey, subject] = [
    wide(),
    wide(),
    wide(),
    wide(),
    new SubjectRef(wide(), wide()),
  ];
  await pool.query(postgresSchema({ schema: `o'k "x"` }));
  const policy = postgresPolicy(pool, { catalog, schema: `o'k "x"` });
  const place = { resource: `${type}:${id}`, applicationKey };
  await policy.write({ organizationId, by: subject, add: [role(subject, 'reader', place)] });
  const query = { organizationId, subject, applicationKey };
  expect((await policy.engine.check(asks({ ...query, ...place }))).granted).toBe(true);
  expect((await policy.engine.permittedIds(asks(query), type)).ids).toEqual({ in: [id] });
  expect(
    (
      await policy.engine.permittedIds(
        asks({ ...query, subject: new SubjectRef(subject.type, wide()) }),
        type,
      )
    ).ids,
  ).toEqual({ in: [] });
  expect((await pool.query('SELECT FROM iam_rules')).rowCount).toBe(0);
});

test('no member answers around a replaced check', async () => {
  const policy = postgresPolicy(pool, { catalog });
  await policy.write({ ...acme, add: [role(ada, 'reader')] });
  const engine = { ...policy.engine, check: async () => Decision.deny() };
  expect(await engine.checkAll([asks()])).toEqual([Decision.deny()]);
  for (const one of [engine, createDelegatedEngine({ engine, agents: null, grants: null })])
    await expect(
      createGuard({ engine: one }).where(principalOf(ada), {
        permission: VIEW,
        organizationId: 'acme',
        resourceType: 'invoice',
      }),
    ).rejects.toMatchObject({ code: 'unsupported' });
});

test('an outage reaches onError with its remedy, and a malformed argument rejects', async () => {
  const told = vi.fn();
  const { engine } = postgresPolicy(pool, { catalog, schema: 'missing', onError: told });
  expect((await engine.check(asks())).unavailable).toBe(true);
  expect(String(told.mock.lastCall)).toContain('Run postgresSchema()');
  const lookalike = { ...asks() } as any;
  for (const call of [
    engine.check(lookalike),
    engine.checkAll([lookalike]),
    engine.permittedIds(asks(), undefined as any),
  ])
    await expect(call).rejects.toThrow(ContractError);
});

test('a subject’s many shares are not read for a check, or for a list of another type, with or without statistics', async () => {
  await pool.query(
    `${postgresSchema({ schema: 'big' })} ALTER TABLE big.iam_rules SET (autovacuum_enabled = off)`,
  );
  const sent: [string, unknown[]][] = [];
  const watched = newPool().on('connect', (client) => {
    const query = client.query.bind(client) as any;
    client.query = ((sql: string, values: unknown[]) => (
      sent.push([sql, values]),
      query(sql, values)
    )) as any;
  });
  const { engine, write, rolesOf } = postgresPolicy(watched, { catalog, schema: 'big', timeoutMs });
  await write({
    ...acme,
    add: Array.from({ length: 20_000 }, (_, id) => role(ada, 'reader', { resource: `invoice:${id}` })),
  });
  sent.length = 0;
  await engine.check(asks({ resource: 'invoice:7' }));
  await engine.checkAll([7, 8, 9].map((id) => asks({ resource: `invoice:${id}` })));
  await engine.permittedIds(asks(), 'order');
  await rolesOf({ subject: ada, organizationId: 'acme' });
  expect(sent).toHaveLength(4);
  for (const before of ['SELECT', 'ANALYZE big.iam_rules']) {
    await pool.query(before);
    for (const [sql, values] of sent) {
      const { rows } = await pool.query(`EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ${sql}`, values);
      const { Plan } = rows[0]['QUERY PLAN'][0];
      expect(Plan['Shared Hit Blocks'] + Plan['Shared Read Blocks'], sql).toBeLessThan(50);
    }
  }
});
