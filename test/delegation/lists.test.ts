import { Decision, SubjectRef, type DecisionQuery } from 'iam-contracts';
import { createDelegatedEngine } from 'iam-contracts/delegation';
import { createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { faultOf, principal } from '../guard/support.js';
import { ada, chainOf, grantOf, mailer, OPEN, planner, PURGE, queryOf, READ, start } from './support.js';

const LIST = { permission: READ, resourceType: 'doc', organizationId: 'acme' };
const agent = principal({ delegation: chainOf() });
const where = (engine: any, who = agent, more = {}) =>
  createGuard({ engine, onError: () => null }).where(who, { ...LIST, ...more });
const gist = async (...args: Parameters<typeof where>) => {
  const { where: found, refusal } = await where(...args);
  return refusal?.reason ?? found.id;
};
const filter = (engine: any, length: number, who = agent) =>
  createGuard({ engine, onError: () => null }).filter(
    who,
    Array.from({ length }, (_, id) => id),
    (id) => ({
      permission: READ,
      resource: `doc:${id}`,
      organizationId: 'acme',
    }),
  );
/** An id of `null` stands for every document. */
const rules = (subject: SubjectRef, ...ids: (number | null)[]) =>
  ids.map((id) => ({
    subject: String(subject),
    permission: READ,
    ...(id !== null && { resource: `doc:${id}` }),
  }));
const over = async (policy: object) =>
  (await start({ engine: new MemoryAuthorizationEngine(policy) })).engine;

test('an agent’s list has the ids that the user and every actor may all use', async () => {
  const engine = await over({
    grants: [...rules(ada, null), ...rules(mailer, 1, 2, 3, 4), ...rules(planner, 2, 3, 5)],
    denies: rules(ada, 3),
  });
  expect(await gist(engine)).toEqual({ in: ['1', '2', '4'] });
  expect(await gist(engine, principal({ delegation: chainOf('dgr_1', [planner, mailer]) }))).toEqual({
    in: ['2'],
  });
  expect(await gist(await over({ ...OPEN, denies: [...rules(ada, 1, 2), ...rules(mailer, 2, 3)] }))).toEqual({
    notIn: ['1', '2', '3'],
  });
});

test('exclusions that add up to over 30,000 are unavailable', async () => {
  const some = (from: number, length: number) => Array.from({ length }, (_, id) => from + id);
  const answer = async (more: number) =>
    gist(
      await over({
        ...OPEN,
        denies: [...rules(ada, ...some(0, 15_000)), ...rules(mailer, ...some(15_000, more))],
      }),
    );
  expect(await answer(15_000)).toHaveProperty('notIn.length', 30_000);
  expect(await answer(15_001)).toBe('unavailable');
});

test('a step-up is asked for unless one party has no id at all', async () => {
  const requiredAal = { [READ]: 'aal2' };
  expect(await gist(await over({ grants: [...rules(ada, 1), ...rules(mailer, null)], requiredAal }))).toBe(
    'step_up',
  );
  expect(await gist(await over({ grants: rules(ada, 1), requiredAal }))).toEqual({ in: [] });
});

test('what the registry or the consent refuses is a refusal, and not an empty list', async () => {
  const { engine, agents, grants } = await start();
  expect(await gist(engine, agent, { permission: PURGE })).toBe('denied');
  expect(await gist(engine, principal({ subject: mailer, delegation: chainOf() }))).toBe('denied');
  expect(await gist(engine, principal({ delegation: chainOf('unknown') }))).toBe('delegation_ended');
  await agents.suspend(mailer, 'a test');
  expect(await gist(engine)).toBe('delegation_ended');
  await agents.reinstate(mailer);
  grants.breakBackend();
  expect(await gist(engine)).toBe('unavailable');
});

test('a failure for one party is an outage, even if another has nothing', async () => {
  const inner = new MemoryAuthorizationEngine();
  const permittedIds = (query: DecisionQuery, type: string) =>
    query.subject.equals(mailer) ? Promise.reject(new Error('down')) : inner.permittedIds(query, type);
  const { engine, onError } = await start({ engine: { ...inner, permittedIds } });
  expect(await gist(engine)).toBe('unavailable');
  expect(onError.mock.calls).toEqual([[new Error('down')]]);
});

test('an agent’s own list stays within its ownScopes', async () => {
  const { engine, agents } = await start();
  const own = principal({ subject: mailer });
  expect([await gist(engine, own), await gist(engine, own, { permission: PURGE })]).toEqual([
    { notIn: [] },
    { in: [] },
  ]);
  agents.breakBackend();
  expect([await gist(engine, own), await gist(engine, principal())]).toEqual(['unavailable', { notIn: [] }]);
});

test('no list answers around a checkDelegated that was replaced, or that the inner engine has', async () => {
  const { engine } = await start();
  const checkDelegated = async ({ resource }: DecisionQuery) =>
    String(resource) === 'doc:1' ? Decision.deny() : Decision.allow();
  const inner = { ...new MemoryAuthorizationEngine(OPEN), checkDelegated };
  const nested = (await start({ engine: (await start({ engine: inner })).engine })).engine;
  for (const one of [{ ...engine, checkDelegated }, (await start({ engine: inner })).engine, nested, inner]) {
    expect(await gist(one)).toBe('delegation_unsupported');
    expect(await gist(one, principal())).toEqual({ notIn: [] });
    expect((await filter(one, 3)).items).toEqual([0, 2]);
  }
});

test('no list answers around a replaced check, and an engine without permittedIds gains none', async () => {
  const { engine } = await start();
  const [memory, check] = [new MemoryAuthorizationEngine(OPEN), async () => Decision.deny()];
  const wrapped = { ...engine, check };
  const around = async (inner: object) => (await start({ engine: inner })).engine;
  for (const one of [wrapped, await around({ ...memory, check }), await around({ check })])
    for (const who of [agent, principal()]) expect(await faultOf(where(one, who))).toBe('unsupported at ');
  expect((await wrapped.checkAllDelegated([queryOf()], chainOf()))[0]!.granted).toBe(false);
  for (const call of [
    wrapped.permittedIds(queryOf(), 'doc'),
    wrapped.permittedIdsDelegated(queryOf(), chainOf(), 'doc'),
  ])
    expect(await faultOf(call)).toBe('unsupported at ');
});

test.each(['dgr_1', null])(
  'with the grant id %s, filter reads the agent and the consent once for each list',
  async (grantId) => {
    const { agents, grants, clock } = await start();
    const inner = new MemoryAuthorizationEngine(OPEN);
    const spies = [agents.find, grants.find, grants.listActive, inner.checkAll].map((member) =>
      vi.fn(member as any),
    );
    const [find, findGrant, listActive, checkAll] = spies as any[];
    const engine = createDelegatedEngine({
      engine: { ...inner, checkAll },
      agents: { find },
      grants: { find: findGrant, listActive },
      clock,
    });
    const who = principal({ delegation: chainOf(grantId) });
    expect((await filter(engine, 3000, who)).items).toHaveLength(3000);
    expect(spies.map(({ mock }) => mock.calls.length)).toEqual([1, grantId ? 1 : 0, grantId ? 0 : 1, 2]);
    await grants.revoke('dgr_1', ada);
    expect((await filter(engine, 3000, who)).refusal?.reason).toBe('delegation_ended');
  },
);

test('checkAllDelegated answers each query as checkDelegated does', async () => {
  const { engine, grants } = await start({
    engine: new MemoryAuthorizationEngine({
      ...OPEN,
      denies: rules(mailer, 1),
      requiredAal: { [PURGE]: 'aal2' },
    }),
  });
  await grants.create(grantOf({ id: 'dgr_2', organizationId: 'acme', scopes: [PURGE] }));
  const queries = [ada, mailer, planner, new SubjectRef('user', 8)].flatMap((subject) =>
    [READ, PURGE].flatMap((permission) =>
      ['acme', null].flatMap((organizationId) =>
        ['doc:1', 'doc:2'].map((resource) => queryOf({ subject, permission, organizationId, resource })),
      ),
    ),
  );
  for (const chain of [chainOf(), chainOf(null), chainOf('dgr_2', [planner, mailer])]) {
    const each = await Promise.all(queries.map((query) => engine.checkDelegated(query, chain)));
    expect(await engine.checkAllDelegated(queries, chain)).toEqual(each);
  }
});

test('a list of consents that fails halfway counts for what it yielded, and is an outage for the rest', async () => {
  async function* listActive() {
    yield grantOf();
    throw new Error('damaged');
  }
  const { engine, onError } = await start({ grants: { find: () => null, listActive } });
  const decisions = await engine.checkAllDelegated(
    [queryOf(), queryOf({ permission: PURGE }), queryOf({ permission: PURGE, organizationId: 'a' })],
    chainOf(null),
  );
  expect(decisions.map(({ granted, unavailable }) => [granted, unavailable])).toEqual([
    [true, false],
    [false, true],
    [false, true],
  ]);
  expect(onError).toHaveBeenCalledOnce();
});

test('after a batch in which the engine fails, no more are sent', async () => {
  const checkAll = vi.fn(() => Promise.reject(new Error('down')));
  const { engine } = await start({ engine: { ...new MemoryAuthorizationEngine(OPEN), checkAll } });
  const { verdicts } = await filter(engine, 6000);
  expect([new Set(verdicts.map(({ reason }) => reason)), checkAll.mock.calls.length]).toEqual([
    new Set(['unavailable']),
    1,
  ]);
});
