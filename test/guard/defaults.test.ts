// Ordinary programs with default settings, each of which could get a wrong allow or leak something.
import { Decision, DecisionQuery, SessionMeta, SubjectRef } from 'iam-contracts';
import {
  createGuard,
  principalFromClaims,
  principalFromSession,
  type CreateGuardOptions,
} from 'iam-contracts/guard';
import { ManualClock, MemoryAuthorizationEngine, MemorySessionRegistry } from 'iam-contracts/testing';
import { afterEach, expect, test, vi } from 'vitest';
import * as delegation from '../delegation/support.js';
import { ada, faultOf, NOW, principal, start } from './support.js';

const permission = 'shop:orders.view';
afterEach(() => vi.restoreAllMocks());

test('a route with no tenant is closed to a tenant’s principal, and open to one with none', async () => {
  const { guard } = start();
  const reasons = ['acme', null].map(
    async (organizationId) =>
      (await guard.check(principal({ organizationId }), { permission, organizationId: null })).reason,
  );
  expect(await Promise.all(reasons)).toEqual(['wrong_organization', 'granted']);
});

test('an id without a type must say so', async () => {
  const { guard, asked } = start();
  const check = (resource: any) => guard.check(principal(), { permission, resource, organizationId: null });
  await expect(check('13')).rejects.toThrow('{ untyped: id }');
  expect([
    await faultOf(check(13)),
    await faultOf(check({ untyped: 'a:b' })),
    await faultOf(check({ type: 'a', id: 'b' })),
  ]).toEqual([
    'invalid_value at resource',
    'invalid_value at resource.untyped',
    'invalid_value at resource.type',
  ]);
  await check({ untyped: '13' });
  expect(asked().resource).toBe('13');
});

test('a query’s application comes from its permission, unless it is null or the query is parsed', () => {
  const queries = [
    new DecisionQuery({ subject: ada, permission }),
    new DecisionQuery({ subject: ada, permission, applicationKey: null }),
    DecisionQuery.fromJSON({ subject: ada.toJSON(), permission }),
  ];
  expect(queries.map(({ applicationKey }) => applicationKey)).toEqual(['shop', null, null]);
});

test('no member of an engine answers around a replaced check', async () => {
  const check = async () => Decision.deny();
  const { engine: delegated } = await delegation.start();
  const requirement = { permission: delegation.READ };
  for (const inner of [new MemoryAuthorizationEngine(delegation.OPEN), delegated]) {
    const list = async (engine: CreateGuardOptions['engine']) =>
      (await createGuard({ engine }).filter(principal(), [1], () => requirement)).items;
    expect([await list({ ...inner }), await list({ ...inner, check })]).toEqual([[1], []]);
    const { checkAll } = inner;
    expect(await checkAll([delegation.queryOf()])).toMatchObject([{ granted: true }]);
  }
  const reasonOn = async (engine: typeof delegated) =>
    (await createGuard({ engine }).check(principal({ delegation: delegation.chainOf() }), requirement))
      .reason;
  expect([await reasonOn({ ...delegated }), await reasonOn({ ...delegated, check })]).toEqual([
    'granted',
    'delegation_unsupported',
  ]);
  expect(
    (await { ...delegated, check }.checkDelegated(delegation.queryOf(), delegation.chainOf())).granted,
  ).toBe(false);
});

test('what onVerdict throws goes to onError', async () => {
  const error = new Error('the audit table is down');
  const { guard, onError } = start(undefined, { onVerdict: () => Promise.reject(error) });
  expect((await guard.check(principal(), { permission })).granted).toBe(true);
  await vi.waitFor(() => expect(onError.mock.calls).toEqual([[error]]));
});

test('without onError, an error’s name and code are logged, and never its message', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  for (const thrown of [
    Object.assign(new TypeError('hunter2'), { code: 'ECONNRESET' }),
    'hunter2',
    { name: 'a hunter2', code: 57 },
  ])
    await start(() => Promise.reject(thrown as Error), { onError: null }).guard.check(principal(), {
      permission,
    });
  expect(log.mock.calls.map(([line]) => line.split('.')[0])).toEqual([
    'iam-contracts: TypeError ECONNRESET',
    'iam-contracts: string',
    'iam-contracts: 57',
  ]);
});

test('a verdict has its record, and its JSON has neither that nor the decision', async () => {
  const { guard, onVerdict } = start(() =>
    Decision.deny({ matched: [{ type: 'deny', key: 'shop:suspect' }] }),
  );
  const verdict = await guard.check(principal(), { permission });
  expect(verdict.record).toBe(onVerdict.mock.calls[0]![0]);
  expect(await Response.json(verdict).json()).toEqual({
    granted: false,
    status: 403,
    reason: 'denied',
    headers: {},
    requiredAal: null,
  });
});

test.each([
  [60, 'granted'],
  [61, 'step_up'],
  [365 * 86_400, 'step_up'],
  [1e15, 'step_up'],
])('a proof that is %d seconds ahead gets the reason %s', async (seconds, reason) => {
  const time = NOW / 1000 + seconds;
  const who = principalFromClaims(
    { acr: 'mfa', iat: time, auth_time: time, scope: permission },
    { subjectOf: () => ada, organizationOf: () => null, acrValues: { aal2: ['mfa'] } },
  );
  expect((await start().guard.check(who, { permission, minAal: 'aal2' })).reason).toBe(reason);
});

test('a copy of a session’s meta does not make its login recent, nor does a date after the start', async () => {
  const clock = new ManualClock();
  const sessions = new MemorySessionRegistry({ clock });
  const guard = start(undefined, { clock }).guard;
  const logIn = async (meta: SessionMeta) =>
    (await sessions.find((await sessions.start(new SubjectRef('user', 7), meta)).id))!;
  const first = await logIn(
    new SessionMeta({ aal: 'aal2', authenticatedAt: new Date(clock.now() + 600_000) }),
  );
  clock.advance(301_000);
  const second = await logIn(new SessionMeta({ ...first.meta, organizationId: 'globex' }));
  expect([second.aal, second.meta.authenticatedAt]).toEqual(['aal2', first.startedAt]);
  expect((await guard.check(principalFromSession(second), { permission, minAal: 'aal2' })).reason).toBe(
    'step_up',
  );
  expect([first, second].map((info) => info.toJSON().meta.authenticated_at)).toEqual([
    undefined,
    first.startedAt.toJSON(),
  ]);
  await expect(sessions.revokeSession(second.handle, 'logout')).rejects.toThrow('revokeByHandle');
});

test.each<[string, (world: Awaited<ReturnType<typeof delegation.start>>) => unknown]>([
  ['a revocation', ({ grants }) => grants.revoke('dgr_1', ada)],
  ['an expiry', ({ clock }) => clock.advance(60_000)],
  ['a suspension', ({ agents }) => agents.suspend(delegation.mailer, 'a test')],
])('after %s, an agent gets a 401 from check and from filter', async (_, end) => {
  const world = await delegation.start();
  const [guard, who] = [
    createGuard({ engine: world.engine }),
    principal({ delegation: delegation.chainOf() }),
  ];
  expect((await guard.check(who, { permission: delegation.PURGE })).status).toBe(403);
  await end(world);
  const requirement = { permission: delegation.READ };
  for (const verdict of [
    await guard.check(who, requirement),
    (await guard.filter(who, [1], () => requirement)).refusal,
  ])
    expect(verdict).toMatchObject({
      status: 401,
      reason: 'delegation_ended',
      headers: { 'www-authenticate': 'Bearer realm="api", error="invalid_token"' },
    });
});
