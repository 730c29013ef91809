import { Decision, SubjectRef, type DecisionQuery } from 'iam-contracts';
import { batchAuthorizationEngineChecks, runChecks } from 'iam-contracts/conformance';
import { AgentDescriptor, createDelegatedEngine } from 'iam-contracts/delegation';
import { MemoryAgentRegistry, MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { ada, chainOf, grantOf, mailer, OPEN, planner, PURGE, queryOf, READ, start } from './support.js';

const fail = () => Promise.reject(new Error('postgres://iam:hunter2@db is down'));
const answering = (answer: (query: DecisionQuery) => unknown) => ({
  check: vi.fn(async (query) => answer(query)),
});
async function namesIn(list: AsyncIterable<unknown>) {
  const names = [];
  for await (const item of list) names.push(String(item));
  return names;
}

test.each<[string, object]>([
  ['agents', { grants: null }],
  ['grants', { agents: null }],
  ['grants', { agents: null, grants: new MemoryAgentRegistry() }],
  ['scopesFor', { agents: null, grants: null, scopesFor: [] }],
  ['grant', { agents: null, grants: null, grant: null }],
])('the options are refused at %s', (path, options) => {
  expect(
    refusedPaths(() => createDelegatedEngine({ engine: new MemoryAuthorizationEngine(), ...options } as any)),
  ).toEqual([path]);
});

test('null switches off that check alone, and no actor may be the subject even then', async () => {
  const [noAgents, noGrants, neither] = [
    await start({ agents: null }),
    await start({ grants: null }),
    await start({ agents: null, grants: null }),
  ];
  for (const { agents } of [noAgents, neither]) await agents.suspend(mailer, 'a test');
  await noGrants.agents.suspend(planner, 'a test');
  const decisions = await Promise.all([
    noAgents.ask(),
    noAgents.ask({ permission: PURGE }),
    noGrants.ask({ permission: PURGE }),
    noGrants.ask({}, chainOf(null, [planner])),
    neither.ask({}, chainOf(null, [mailer, planner])),
    neither.ask({}, chainOf(null, [mailer, ada])),
  ]);
  expect(decisions.map(({ outcome }) => outcome)).toEqual([
    'allow',
    'deny',
    'allow',
    'deny',
    'allow',
    'deny',
  ]);
});

test('the explanation names each party that refused, and why', async () => {
  const { ask, agents, grants, clock } = await start();
  const why = async (...args: Parameters<typeof ask>) => (await ask(...args)).explanation.join(': ');
  expect(await why({ permission: PURGE })).toBe(
    'the grant store denied: the grant dgr_1 does not cover docs:purge',
  );
  expect(await why({}, chainOf('dgr_9'))).toBe('the grant store denied: the grant dgr_9 does not exist');
  expect(await why({}, chainOf(null, [planner]))).toBe(
    'the grant store denied: no usable grant from user:7 to agent:planner covers docs:read here',
  );
  clock.advance(60_000);
  expect(await why()).toMatch(/the grant dgr_1 is usable only from .*Z until .*Z$/);
  await Promise.all([agents.suspend(mailer, 'a test'), grants.revoke('dgr_1', ada)]);
  expect(await why()).toBe(
    'the agent registry denied: agent:mailer is suspended: the grant store denied: the grant dgr_1 is revoked',
  );

  const lacking = await start({
    engine: new MemoryAuthorizationEngine({ grants: [{ subject: 'user:7', permission: READ }] }),
  });
  expect((await lacking.ask()).explanation).toEqual([
    'the policy for the actor agent:mailer denied',
    'no grant covers the query',
  ]);
});

const RANKED = [
  Decision.deny({ decisionId: 'deny' }),
  Decision.unavailable({ decisionId: 'outage' }),
  Decision.stepUp({ decisionId: 'aal3', requiredAal: 'aal3' }),
  Decision.stepUp({ decisionId: 'aal2', requiredAal: 'aal2' }),
  Decision.stepUp({ decisionId: 'aal1', requiredAal: 'aal1' }),
  Decision.allow({ decisionId: 'allow' }),
];

test('of the user’s, the actor’s and the engine’s own delegated decision, the strongest refusal wins', async () => {
  for (const user of RANKED)
    for (const actor of RANKED)
      for (const own of RANKED) {
        const engine = {
          ...answering(({ subject }) => (subject.equals(ada) ? user : actor)),
          checkDelegated: async () => own,
        };
        const { explanation, ...expected } = RANKED.find((one) => [user, actor, own].includes(one))!.toJSON();
        expect((await (await start({ engine })).ask()).toJSON()).toMatchObject(expected);
      }
});

test('an actor is asked the same query, without the user’s properties', async () => {
  const engine = answering(() => Decision.allow());
  const facts = {
    organizationId: 'acme',
    resource: 'doc:1',
    relation: 'viewer',
    currentAal: 'aal2',
    context: { a: 1 },
  } as const;
  const properties = { action: { soft: true }, resource: { secret: true } };
  const asked = { ...facts, properties: { ...properties, subject: { clearance: 'top' } } };
  await (await start({ engine })).ask(asked);
  expect(engine.check.mock.calls.map(([query]) => query.toJSON())).toEqual([
    queryOf(asked).toJSON(),
    queryOf({ ...facts, properties, subject: mailer }).toJSON(),
  ]);
});

test.each<[string, object]>([
  ['the registry rejects', { agents: { find: fail } }],
  [
    'the registry returns a row',
    { agents: { find: async () => ({ subject: mailer, status: 'active', maxScopes: [READ] }) } },
  ],
  ['the grant store rejects', { grants: { find: fail, listActive: fail } }],
  ['the grant store returns undefined', { grants: { find: async () => undefined, listActive: fail } }],
  ['the engine rejects', { engine: { check: fail } }],
  ['the engine returns a look-alike', { engine: answering(() => ({ granted: true, outcome: 'allow' })) }],
  ['scopesFor returns a string', { scopesFor: (permission: string) => permission }],
])('when %s, the decision is unavailable, and only onError sees the cause', async (_, options) => {
  const { ask, onError } = await start(options);
  const decision = await ask();
  expect([decision.unavailable, JSON.stringify(decision).includes('hunter2')]).toEqual([true, false]);
  expect(onError).toHaveBeenCalledWith(expect.any(Error));
});

test('a store that returns the wrong row allows nothing', async () => {
  const grants = {
    find: async () => grantOf({ id: 'dgr_2' }),
    async *listActive() {
      yield* [
        grantOf({ status: 'revoked' }),
        grantOf({ agent: planner }),
        grantOf({ user: new SubjectRef('user', 8) }),
      ];
    },
  };
  const agents = {
    find: async () => new AgentDescriptor({ subject: planner, status: 'active', maxScopes: [READ] }),
  };
  const [wrongGrant, wrongAgent] = [await start({ grants }), await start({ agents })];
  const decisions = await Promise.all([
    wrongGrant.ask(),
    wrongGrant.ask({}, chainOf(null)),
    wrongAgent.ask(),
  ]);
  expect(decisions.map(({ outcome }) => outcome)).toEqual(['deny', 'deny', 'deny']);
});

test('scopesFor maps a permission to scopes, for the ceiling and for the grant', async () => {
  const { ask, agents, grants } = await start({
    scopesFor: (permission: string) => (permission === READ ? ['docs', 'read'] : []),
  });
  await grants.create(grantOf({ id: 'broad', scopes: ['docs', PURGE] }));
  const before = await ask({}, chainOf('broad'));
  await agents.save(new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: ['read', PURGE] }));
  const after = [
    await ask({}, chainOf('broad')),
    await ask(),
    await ask({ permission: PURGE }, chainOf('broad')),
  ];
  expect([before, ...after].map(({ granted }) => granted)).toEqual([false, true, false, false]);
});

test('an agent’s own checks, batches and lists end with its suspension, and a user’s never touch the registry', async () => {
  const relations = [ada, mailer].map((subject) => ({
    subject: String(subject),
    relation: 'viewer',
    resource: 'doc:1',
  }));
  const { engine, agents } = await start({ engine: new MemoryAuthorizationEngine({ ...OPEN, relations }) });
  const queries = [queryOf(), queryOf({ subject: mailer })];
  const state = async () => [
    (await engine.checkAll(queries)).map((decision) =>
      decision.unavailable ? 'unavailable' : decision.outcome,
    ),
    await namesIn(engine.listSubjects('viewer', 'doc', '1')).catch(() => 'rejects'),
    await namesIn(engine.listResources(mailer, 'viewer')).catch(() => 'rejects'),
    await namesIn(engine.listResources(ada, 'viewer')),
  ];
  expect(await state()).toEqual([['allow', 'allow'], ['user:7', 'agent:mailer'], ['doc:1'], ['doc:1']]);
  await agents.suspend(mailer, 'a test');
  expect(await state()).toEqual([['allow', 'deny'], ['user:7'], [], ['doc:1']]);
  agents.breakBackend();
  expect(await state()).toEqual([['allow', 'unavailable'], 'rejects', 'rejects', ['doc:1']]);
});

test('a suspended agent gains nothing by having another act for it', async () => {
  const { ask, agents } = await start({ grants: null });
  const viaPlanner = async () => (await ask({ subject: mailer }, chainOf(null, [planner]))).granted;
  const before = await viaPlanner();
  await agents.suspend(mailer, 'a test');
  expect([before, await viaPlanner()]).toEqual([true, false]);
});

test('a batch looks each agent up once, and only an engine with checkAll gets one', async () => {
  const find = vi.fn(async () => null);
  const { engine } = await start({ agents: { find } });
  await engine.checkAll(Array(100).fill(queryOf({ subject: mailer })));
  expect([find.mock.calls.length, 'checkAll' in (await start({ engine: { check: fail } })).engine]).toEqual([
    1,
    false,
  ]);
});

test('over a batch engine, it is a batch engine', async () => {
  const checks = batchAuthorizationEngineChecks({
    create({ policy }) {
      const engine = new MemoryAuthorizationEngine(policy);
      return {
        ...createDelegatedEngine({ engine, agents: new MemoryAgentRegistry(), grants: null }),
        engine,
      };
    },
    breakBackend: ({ engine }) => engine.breakBackend(),
  });
  const { results } = await runChecks(checks.filter(({ rule }) => rule.startsWith('BATCH')));
  expect(new Set(results.map(({ status }) => status))).toEqual(new Set(['passed']));
});

test('a delegated engine inside another does not hold an actor to its ownScopes', async () => {
  const { engine, grants } = await start();
  await grants.create(grantOf({ id: 'dgr_2', scopes: [PURGE] }));
  const { ask } = await start({ engine, agents: null, grants: null });
  const answers = [await ask({ permission: PURGE }, chainOf('dgr_2')), await ask({ permission: PURGE })];
  expect(answers.map(({ granted }) => granted)).toEqual([true, false]);
});
