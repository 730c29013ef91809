// Each way in which a delegated engine refuses, with the explanation that it gives.
import { Decision, SubjectRef } from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { ada, chainOf, grantOf, mailer, NOW, OPEN, planner, PURGE, queryOf, READ, start } from './support.js';

const stranger = new SubjectRef('agent', 'stranger');
const why = ({ outcome, unavailable, explanation }: Decision) => [outcome, unavailable, explanation.at(-1)];

test.each([
  ['agent:stranger is not registered', chainOf('dgr_1', [stranger, mailer])],
  ['the maxScopes of agent:planner do not cover docs:read', chainOf('dgr_1', [planner, mailer])],
  ['user:7 is both the subject and an actor', chainOf('dgr_1', [ada, mailer])],
  ['the grant of_bob is not from user:7 to agent:mailer', chainOf('of_bob')],
  ['the grant in_acme is for another organization', chainOf('in_acme')],
  ['the grant paused is suspended', chainOf('paused')],
  ['the grant ended is revoked', chainOf('ended')],
])('it denies, without asking the engine, because %s', async (reason, chain) => {
  const check = vi.fn(async () => Decision.allow());
  const { ask, agents, grants, onError } = await start({ engine: { check } });
  await agents.save(new AgentDescriptor({ subject: planner, status: 'active', maxScopes: [PURGE] }));
  await grants.create(grantOf({ id: 'of_bob', user: new SubjectRef('user', 8) }));
  await grants.create(grantOf({ id: 'in_acme', organizationId: 'acme' }));
  await grants.create(grantOf({ id: 'paused', status: 'suspended' }));
  await grants.create(grantOf({ id: 'ended', revokedAt: new Date(NOW) }));
  expect([why(await ask({}, chain)), check.mock.calls, onError.mock.calls]).toEqual([
    ['deny', false, reason],
    [],
    [],
  ]);
});

test('a chain of several actors that cites no grant is denied', async () => {
  const { ask } = await start();
  expect(why(await ask({}, chainOf(null, [planner, mailer])))).toEqual([
    'deny',
    false,
    'a chain of several actors must cite a grant',
  ]);
});

test.each([{}, { agents: null }])(
  'an agent’s own check needs the policy too, with the options %j',
  async (options) => {
    const grants = [{ subject: 'agent:mailer', permission: READ }];
    const { engine } = await start({ engine: new MemoryAuthorizationEngine({ grants }), ...options });
    const decisions = await Promise.all(
      [READ, PURGE].map((permission) => engine.check(queryOf({ subject: mailer, permission }))),
    );
    expect(decisions).toMatchObject([{ outcome: 'allow' }, { outcome: 'deny', unavailable: false }]);
  },
);

test('an agent that is not registered is denied its own check, and has no resources unless the registry is off', async () => {
  const relations = [{ subject: 'agent:stranger', relation: 'viewer', resource: 'doc:1' }];
  const inner = new MemoryAuthorizationEngine({ ...OPEN, relations });
  const countWith = async (options: object) => {
    const found = [];
    for await (const one of (await start({ engine: inner, ...options })).engine.listResources(
      stranger,
      'viewer',
    ))
      found.push(one);
    return found.length;
  };
  expect([await countWith({}), await countWith({ agents: null })]).toEqual([0, 1]);
  const { engine } = await start();
  expect(why(await engine.check(queryOf({ subject: stranger })))).toEqual([
    'deny',
    false,
    'agent:stranger is not registered',
  ]);
});

test('onError is called for an unavailable decision, and not for any other', async () => {
  const counts = [];
  for (const decision of [Decision.allow(), Decision.deny(), Decision.unavailable()]) {
    const { ask, onError } = await start({ engine: { check: async () => decision } });
    await ask();
    counts.push(onError.mock.calls.length);
  }
  expect(counts).toEqual([0, 0, 2]);
});

test('a revocation and an agent’s limits survive their JSON', () => {
  const grant = grantOf({ revokedAt: new Date(NOW), revokedBy: ada, organizationId: 'acme' });
  const copy = DelegationGrant.fromJSON(JSON.parse(JSON.stringify(grant)));
  expect([copy.isUsableAt(new Date(NOW)), copy.revokedAt, copy.revokedBy, copy.organizationId]).toEqual([
    false,
    new Date(NOW),
    ada,
    'acme',
  ]);
  for (const owner of [ada, null]) {
    const fields = { subject: mailer, status: 'suspended', maxScopes: [READ], owner } as const;
    expect(AgentDescriptor.fromJSON(JSON.parse(JSON.stringify(new AgentDescriptor(fields))))).toMatchObject(
      fields,
    );
  }
});
