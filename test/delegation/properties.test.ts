import fc from 'fast-check';
import { SubjectRef, type Decision } from 'iam-contracts';
import { AgentDescriptor, createDelegatedEngine } from 'iam-contracts/delegation';
import {
  ManualClock,
  MemoryAgentRegistry,
  MemoryAuthorizationEngine,
  MemoryDelegationGrantStore,
} from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { ada, chainOf, grantOf, mailer, NOW, planner, PURGE, queryOf, READ } from './support.js';

const AGENTS = [mailer, planner, new SubjectRef('agent', 'filer')];
const SCOPES = [READ, PURGE];
/** Most of a world is permissive, or no case would be allowed. */
const mostly = <T>(usual: T, ...others: T[]) =>
  fc.oneof(
    { weight: 12, arbitrary: fc.constant(usual) },
    { weight: 1, arbitrary: fc.constantFrom(...others) },
  );
const scopes = mostly(SCOPES, [READ], [PURGE], []);
const each = <T>(count: number, item: fc.Arbitrary<T>) =>
  fc.array(item, { minLength: count, maxLength: count });

const worlds = fc.record({
  // The user's row comes first.
  policy: each(4, fc.record({ held: scopes, denied: mostly([], [READ], [PURGE]) })),
  requiredAal: mostly<object>({}, { [READ]: 'aal2' }),
  agents: each(
    3,
    fc.record({ status: mostly<any>('active', 'pending', 'suspended', 'retired'), maxScopes: scopes }),
  ),
  grants: each(
    3,
    fc.record({
      scopes,
      user: mostly(ada, new SubjectRef('user', 8)),
      status: mostly<any>('active', 'suspended', 'revoked'),
      organizationId: mostly(null, 'acme', 'globex'),
      createdAt: mostly(new Date(NOW), new Date(NOW + 1)),
    }),
  ),
  query: fc.record({
    permission: fc.constantFrom(...SCOPES),
    organizationId: fc.constantFrom(null, 'acme'),
    currentAal: fc.constantFrom('aal1', 'aal2'),
  }),
  actors: fc.shuffledSubarray(AGENTS, { minLength: 1 }),
  cites: fc.oneof(mostly('its own', 'mailer'), mostly<string | null>('its own', null), fc.constant(null)),
});
type World = typeof worlds extends fc.Arbitrary<infer T> ? T : never;

const citedIn = ({ cites, actors }: World) => (cites === 'its own' ? actors.at(-1)!.id : cites);

function policyOf({ policy, requiredAal }: World) {
  const rows = (part: 'held' | 'denied') =>
    [ada, ...AGENTS].flatMap((subject, at) =>
      policy[at]![part].map((permission) => ({ subject: String(subject), permission })),
    );
  return new MemoryAuthorizationEngine({
    grants: rows('held'),
    denies: rows('denied'),
    requiredAal: { ...requiredAal },
  });
}

async function decide(world: World) {
  const clock = new ManualClock();
  const [agents, grants] = [new MemoryAgentRegistry(), new MemoryDelegationGrantStore({ clock })];
  for (const [at, agent] of AGENTS.entries()) {
    await agents.save(new AgentDescriptor({ subject: agent, ...world.agents[at]! }));
    await grants.create(grantOf({ id: agent.id, agent, ...world.grants[at] }));
  }
  const engine = createDelegatedEngine({ engine: policyOf(world), agents, grants, clock });
  return engine.checkDelegated(queryOf(world.query), chainOf(citedIn(world), world.actors));
}

const rank = ({ outcome }: Decision) => ['deny', 'step_up', 'allow'].indexOf(outcome);

test('the outcome is the weakest of what the user, each actor and the consent allow', async () => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(worlds, async (world) => {
      const { query, actors } = world;
      const alone = await Promise.all(
        [ada, ...actors].map((subject) => policyOf(world).check(queryOf({ ...query, subject }))),
      );
      const grant = world.grants[AGENTS.indexOf(actors.at(-1)!)]!;
      const isConsented =
        (citedIn(world) === actors.at(-1)!.id || (citedIn(world) === null && actors.length === 1)) &&
        grant.user === ada &&
        grant.status === 'active' &&
        +grant.createdAt === NOW &&
        grant.scopes.includes(query.permission) &&
        [null, query.organizationId].includes(grant.organizationId as any);
      const areRegistered = actors
        .map((actor) => world.agents[AGENTS.indexOf(actor)]!)
        .every(({ status, maxScopes }) => status === 'active' && maxScopes.includes(query.permission));
      const decision = await decide(world);
      seen.add(`${decision.outcome} by ${actors.length > 1 ? 'several' : 'one'}`);
      expect(rank(decision)).toBeLessThanOrEqual(rank(alone[0]!));
      expect(rank(decision)).toBe(isConsented && areRegistered ? Math.min(...alone.map(rank)) : 0);
    }),
    { numRuns: 1500 },
  );
  expect(seen.size).toBe(6);
});

test('handing on to one more actor never allows more', async () => {
  await fc.assert(
    fc.asyncProperty(worlds, fc.nat(), async (world, place) => {
      fc.pre(world.actors.length > 1);
      // The last actor is the one whom the user chose, so any other is an addition.
      const actors = world.actors.filter((_, at) => at !== place % (world.actors.length - 1));
      expect(rank(await decide(world))).toBeLessThanOrEqual(rank(await decide({ ...world, actors })));
    }),
    { numRuns: 500 },
  );
});

test('removing a scope from a grant or from a ceiling never allows more', async () => {
  await fc.assert(
    fc.asyncProperty(worlds, fc.nat(5), fc.constantFrom(...SCOPES), async (world, place, scope) => {
      const less = (list: readonly string[], at: number) =>
        list.filter((one) => at !== place || one !== scope) as any;
      const agents = world.agents.map((agent, at) => ({ ...agent, maxScopes: less(agent.maxScopes, at) }));
      const grants = world.grants.map((grant, at) => ({ ...grant, scopes: less(grant.scopes, at + 3) }));
      expect(rank(await decide({ ...world, agents, grants }))).toBeLessThanOrEqual(rank(await decide(world)));
    }),
    { numRuns: 500 },
  );
});
