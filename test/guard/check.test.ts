import { Decision, ResourceRef, SessionMeta } from 'iam-contracts';
import { createGuard, principalFromSession } from 'iam-contracts/guard';
import { ManualClock, MemorySessionRegistry } from 'iam-contracts/testing';
import { describe, expect, test, vi } from 'vitest';
import { isDeeplyFrozen, refusedPaths } from '../support/refusal.js';
import { ada, chain, faultOf, principal, start } from './support.js';

const permission = 'shop:orders.refund';

describe('the query', () => {
  test('has every option of the requirement, and the principal’s subject and level', async () => {
    const { guard, asked } = start();
    const options = {
      permission,
      resource: new ResourceRef('order', 1),
      organizationId: 'acme',
      applicationKey: 'till',
      relation: 'owner',
      context: { amount: 5 },
      properties: { resource: { locked: false } },
      explain: true,
      minPolicyVersion: 3,
    };
    await guard.check(principal({ aal: 'aal2' }), options);
    expect(asked()).toMatchObject({ ...options, subject: ada, currentAal: 'aal2' });
  });

  test.each([
    [{}, 'acme'],
    [{ resource: 'order:1', organizationId: 'acme' }, 'acme'],
    [{ resource: 'order:1', organizationId: null }, null],
  ])('for %j, a principal of acme is asked about in the tenant %s', async (more, tenant) => {
    const { guard, asked } = start();
    await guard.check(principal({ organizationId: 'acme' }), { permission, ...more });
    expect(asked().organizationId).toBe(tenant);
  });

  test.each([
    ['shop:orders:refund', 'shop'],
    ['refund', null],
    [':refund', null],
  ])('for the permission %s is in the application %s', async (key, application) => {
    const { guard, asked } = start();
    await guard.check(principal(), { permission: key });
    expect(asked().applicationKey).toBe(application);
  });

  test('never has a level above the principal’s, and the largest age still counts a step-up', async () => {
    const { guard, asked } = start();
    await guard.check({ ...principal({ aal: 'aal3' }), aal: 'aal2' }, { permission });
    expect(asked().currentAal).toBe('aal2');
    await guard.check(
      principal({ aal: 'aal2', aalSince: (time) => (time < new Date(0) ? 'aal2' : 'aal1') }),
      { permission, maxStepUpAge: Number.MAX_SAFE_INTEGER },
    );
    expect(asked().currentAal).toBe('aal2');
  });

  test('of a delegated principal goes to checkDelegated alone, as a method', async () => {
    const engine = {
      calls: [] as unknown[],
      check: vi.fn(),
      async checkDelegated(...args: unknown[]) {
        this.calls.push(args);
        return Decision.allow();
      },
    };
    expect(
      (await createGuard({ engine }).check(principal({ delegation: chain }), { permission })).granted,
    ).toBe(true);
    expect([engine.calls, engine.check.mock.calls]).toMatchObject([[[{ subject: ada }, chain]], []]);
  });
});

test('a session’s step-up counts for five minutes, also through a spread principal', async () => {
  const clock = new ManualClock();
  const sessions = new MemorySessionRegistry({ clock });
  const { id } = await sessions.start(ada, new SessionMeta({ organizationId: 'acme' }));
  const raised = await sessions.raise(ada, (await sessions.find(id))!.handle, 'aal2');
  const who = { ...principalFromSession(raised!) };
  expect(who).toMatchObject({
    subject: ada,
    organizationId: 'acme',
    aal: 'aal2',
    scopes: null,
    delegation: null,
  });

  const { guard } = start(undefined, { clock, realm: 'The shop' });
  clock.advance(300_000);
  expect((await guard.check(who, { permission, minAal: 'aal2' })).granted).toBe(true);
  clock.advance(1);
  const response = new Response(null, await guard.check(who, { permission, minAal: 'aal2' }));
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([
    401,
    'Bearer realm="The shop", error="insufficient_user_authentication", acr_values="aal2 aal3", max_age="300"',
  ]);
});

test('invalidToken is the challenge of RFC 6750', () => {
  expect(start().guard.invalidToken()).toEqual({
    granted: false,
    status: 401,
    reason: 'invalid_token',
    headers: { 'www-authenticate': 'Bearer realm="api", error="invalid_token"' },
    requiredAal: null,
    decision: null,
    record: null,
  });
});

test('a verdict is frozen, and has the engine’s decision even when the guard refuses', async () => {
  const decision = Decision.allow({ decisionId: 'dec_1' });
  const verdict = await start(() => decision).guard.check(principal(), { permission, minAal: 'aal3' });
  expect([verdict.granted, verdict.decision, isDeeplyFrozen(verdict)]).toEqual([false, decision, true]);
});

test.each([[[]], [['shop:orders']], [['shop:*', '*']], [['SHOP:ORDERS.REFUND']], [[`${permission} `]]])(
  'the scopes %j do not cover the permission',
  async (scopes) => {
    const { guard, check } = start();
    expect([(await guard.check(principal({ scopes }), { permission })).reason, check.mock.calls]).toEqual([
      'insufficient_scope',
      [],
    ]);
  },
);

test.each(['a"b', 'a\\', 'a b', 'é', '订单'])('the permission %j is left out of the header', async (key) => {
  const { headers } = await start().guard.check(principal({ scopes: [] }), { permission: key });
  expect(headers).toEqual({ 'www-authenticate': 'Bearer realm="api", error="insufficient_scope"' });
});

test('a principal that changes while the engine is asked changes nothing', async () => {
  const aal2 = ['mfa'];
  const { guard } = start(() => (aal2.push('a", b="c'), Decision.stepUp()));
  const { headers } = await guard.check(principal({ acrValues: { aal2, aal3: ['mfa'] } }), { permission });
  expect(headers['www-authenticate']).toContain('acr_values="mfa", max_age');
});

test.each([
  [() => Promise.reject(new Error('down')), 'down'],
  [() => Decision.unavailable({ explanation: ['timed out'] }), 'timed out'],
  [() => Decision.allow().toJSON(), 'engine.check: expected a Decision'],
  [() => true, 'engine.check: expected a Decision'],
])('failure %# of the engine is a 503, and onError is told why', async (decide, message) => {
  const { guard, onError } = start(decide);
  expect(await guard.check(principal(), { permission })).toMatchObject({
    status: 503,
    decision: { unavailable: true },
  });
  expect(onError.mock.calls).toMatchObject([[{ message: expect.stringContaining(message) }]]);
});

describe('onVerdict', () => {
  test('is called with one flat record, which has no context', async () => {
    const { guard, onVerdict } = start(
      undefined,
      {},
      { checkDelegated: async () => Decision.deny({ decisionId: 'dec_1' }) },
    );
    const requirement = { permission, resource: 'order:1', organizationId: null, context: { card: '4111' } };
    await guard.check(principal({ organizationId: 'acme', aal: 'aal2', delegation: chain }), requirement);
    await guard.check(null, requirement);
    const asked = {
      permission,
      resource: 'order:1',
      organization_id: null,
      application_key: 'shop',
      granted: false,
    };
    expect(onVerdict.mock.calls.flat()).toStrictEqual([
      {
        ...asked,
        subject: 'user:7',
        actor: 'agent:mailer',
        delegation_grant_id: 'dgr_1',
        principal_organization_id: 'acme',
        aal: 'aal2',
        reason: 'denied',
        decision_id: 'dec_1',
      },
      {
        ...asked,
        subject: null,
        actor: null,
        delegation_grant_id: null,
        principal_organization_id: null,
        aal: 'aal1',
        reason: 'unauthenticated',
        decision_id: null,
      },
    ]);
  });

  test.each([() => new Promise(() => null), () => Promise.reject(new Error('full')), () => JSON.parse('{')])(
    'and onError cannot change or delay a verdict (%#)',
    async (listener) => {
      const { guard } = start(() => Decision.unavailable(), { onVerdict: listener, onError: listener });
      expect((await guard.check(principal(), { permission })).status).toBe(503);
    },
  );
});

describe('a malformed', () => {
  test.each<[string, any]>([
    ...Object.keys(principal()).map((key): [string, any] => [
      `principal.${key}`,
      { ...principal(), [key]: undefined },
    ]),
    ['principal', undefined],
    ['principal.subject', Promise.resolve(principal())],
    ['principal.subject', principal({ subject: { type: 'user', id: '7' } as any })],
    ['principal.aal', principal({ aal: 'AAL2' as any })],
    ['principal.aalSince', principal({ aalSince: () => 'aal9' as any })],
    ['principal.scopes', principal({ scopes: permission as any })],
    ['principal.acrValues.aal2', principal({ acrValues: { aal2: ['a\r\nSet-Cookie: b'], aal3: [] } })],
    ['principal.delegation', principal({ delegation: chain.toJSON() as any })],
  ])('%s rejects (%#)', async (path, who) => {
    const { guard, check } = start();
    expect([await faultOf(guard.check(who, { permission })), check.mock.calls]).toEqual([
      `invalid_value at ${path}`,
      [],
    ]);
  });

  test.each<[string, any]>([
    ['', undefined],
    ['permission', {}],
    ['organizationId', { permission, resource: 'order:1' }],
    ['organizationId', { permission, resource: 'order:1', organizationId: undefined }],
    ['organizationId', { permission, organizationId: '' }],
    ['subject', { permission, subject: ada }],
    ['currentAal', { permission, currentAal: 'aal3' }],
    ['minAal', { permission, minAal: 'AAL2' }],
    ...[0, 1.5, NaN, '300', 1e21].map((maxStepUpAge): [string, any] => [
      'maxStepUpAge',
      { permission, maxStepUpAge },
    ]),
  ])('requirement rejects at "%s", with or without a principal (%#)', async (path, requirement) => {
    for (const who of [principal(), null])
      expect(await faultOf(start().guard.check(who, requirement))).toBe(`invalid_value at ${path}`);
  });

  test.each<any>([() => permission, () => undefined, async () => [permission], () => JSON.parse('{')])(
    'result of scopesFor rejects (%#)',
    async (scopesFor) => {
      const { guard } = start(undefined, { scopesFor });
      expect(await faultOf(guard.check(principal({ scopes: [permission] }), { permission }))).toBe(
        'invalid_value at scopesFor',
      );
    },
  );

  test.each<any>([
    { engine: {} },
    { realm: 'a"b' },
    { realm: 'a\nb' },
    { realm: 'é' },
    { maxStepUpAge: 0 },
    { scopesFor: {} },
    { clock: 5 },
    { onVerdict: 'log' },
    { maxAge: 5 },
  ])('option %j throws', (options) => {
    expect(refusedPaths(() => start(undefined, options))).toEqual(Object.keys(options));
  });
});
