// Where Laravel IAM's delegation allows too much, or can never succeed. docs/interop.md lists these differences.
import { ContractError, DecisionQuery, DelegationChain, SubjectRef } from 'iam-contracts';
import { AgentDescriptor } from 'iam-contracts/delegation';
import { createGuard, principalFromClaims } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { refusal } from '../support/refusal.js';
import { ada, chainOf, grantOf, mailer, NOW, OPEN, planner, PURGE, queryOf, READ, start } from './support.js';

const principalOf = (claims: object = {}) =>
  principalFromClaims(
    { sub: '7', act: { sub: 'agent:mailer' }, pds_dgr: 'dgr_1', scope: `${READ} ${PURGE}`, ...claims },
    {
      subjectOf: ({ sub }) => new SubjectRef('user', sub as string),
      organizationOf: () => null,
      acrValues: { aal2: ['mfa'] },
    },
  );
const TWO_HOPS = { act: { sub: 'agent:planner', act: { sub: 'agent:mailer' } } };

async function guarded(options: object = {}) {
  const parts = await start(options);
  const guard = createGuard({ engine: parts.engine, clock: parts.clock });
  const reason = async (permission: string, claims: object = {}) =>
    (await guard.check(principalOf(claims), { permission })).reason;
  return { ...parts, guard, reason };
}

test('the grant, the ceiling and the token each limit what the user and the agent both hold', async () => {
  const { reason, agents } = await guarded();
  expect([await reason(READ), await reason(PURGE), await reason(READ, { scope: PURGE })]).toEqual([
    'granted',
    'denied',
    'insufficient_scope',
  ]);
  await agents.save(new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: [PURGE] }));
  expect(await reason(READ)).toBe('denied');
});

test('a token without a grant id still needs a grant', async () => {
  const { reason, grants } = await guarded();
  const before = await reason(READ, { pds_dgr: undefined });
  await grants.revoke('dgr_1', ada);
  expect([before, await reason(READ, { pds_dgr: undefined })]).toEqual(['granted', 'delegation_ended']);
});

test('a plain route never takes a delegated token for its user’s', async () => {
  const guard = createGuard({ engine: new MemoryAuthorizationEngine(OPEN) });
  expect((await guard.check(principalOf(), { permission: READ })).reason).toBe('delegation_unsupported');
  expect(
    refusal(() => DecisionQuery.fromJSON({ ...queryOf().toJSON(), ...chainOf().toJSON() })).message,
  ).toContain('iam-contracts/delegation');
});

test('two hops succeed, and the second cannot grow past the consent or the token', async () => {
  const { reason } = await guarded();
  expect([
    await reason(READ, TWO_HOPS),
    await reason(PURGE, TWO_HOPS),
    await reason(READ, { ...TWO_HOPS, scope: '' }),
  ]).toEqual(['granted', 'denied', 'insufficient_scope']);
});

test.each([{ act: null }, { act: { sub: 'agent:' } }, { act: undefined }])(
  'a token with %o is malformed',
  (claims) => {
    expect(() => principalOf(claims)).toThrow(ContractError);
  },
);

test('an actor without an id is malformed in a body too', () => {
  expect(() => DelegationChain.fromJSON({ actors: ['agent:'] })).toThrow(ContractError);
});

test('an active grant with a revokedAt, or with no scopes, allows nothing', async () => {
  const { reason, grants } = await guarded();
  await grants.create(grantOf({ id: 'revoked', revokedAt: new Date(NOW) }));
  await grants.create(grantOf({ id: 'empty', scopes: [] }));
  expect([await reason(READ, { pds_dgr: 'revoked' }), await reason(READ, { pds_dgr: 'empty' })]).toEqual([
    'delegation_ended',
    'denied',
  ]);
});

test('a token ends with the grant that it cites, though the user has another for that agent', async () => {
  const { reason, grants } = await guarded();
  await grants.create(grantOf({ id: 'dgr_2' }));
  await grants.revoke('dgr_1', ada);
  expect([await reason(READ), await reason(READ, { pds_dgr: 'dgr_2' })]).toEqual([
    'delegation_ended',
    'granted',
  ]);
});

test('a registry that cannot be read stops every agent, and the engine does not remember that', async () => {
  const { agents } = await start();
  let isDown = true;
  const { reason } = await guarded({
    agents: {
      find: (agent: SubjectRef) => (isDown ? Promise.reject(new Error('no such table')) : agents.find(agent)),
    },
  });
  const during = await reason(READ);
  isDown = false;
  expect([during, await reason(READ)]).toEqual(['unavailable', 'granted']);
});

test('a delegated step-up says which level it needs and why, and can be completed', async () => {
  const { guard, reason } = await guarded({
    engine: new MemoryAuthorizationEngine({ ...OPEN, requiredAal: { [READ]: 'aal2' } }),
  });
  expect(await guard.check(principalOf(), { permission: READ })).toMatchObject({
    status: 401,
    requiredAal: 'aal2',
    decision: {
      matched: [{ type: 'permission', key: READ }],
      explanation: [
        'the policy for the subject user:7 requires AAL2',
        'the policy for the actor agent:mailer requires AAL2',
      ],
    },
  });
  expect(await reason(READ, { acr: 'mfa', iat: NOW / 1000, auth_time: NOW / 1000 })).toBe('granted');
});

test('a suspension of an earlier hop stops the chain', async () => {
  const { ask, agents } = await start();
  await agents.suspend(mailer, 'a test');
  expect((await ask({}, chainOf('dgr_1', [planner, mailer]))).granted).toBe(false);
});
