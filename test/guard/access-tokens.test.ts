import fc from 'fast-check';
import { aalSatisfies, SessionInfo, SessionMeta, SubjectRef, type TokenClaims } from 'iam-contracts';
import { DelegationGrant } from 'iam-contracts/delegation';
import { accessTokens } from 'iam-contracts/guard';
import { expect, test, vi } from 'vitest';
import { ada, faultOf, NOW } from './support.js';

/** The signer writes JSON and signs nothing. It takes `delay` milliseconds to issue. */
function start({ lifetime = 300, delay = 0, offset = 0 } = {}) {
  let now = NOW + offset;
  const signer = {
    async issue(claims: TokenClaims, seconds: number) {
      const iat = Math.floor((now += delay) / 1000);
      return JSON.stringify({ ...claims, iat, exp: iat + seconds });
    },
    parse: vi.fn(async (token: string) => JSON.parse(token)),
    jwks: vi.fn(async () => []),
  };
  return { signer, ...accessTokens({ signer, lifetime, clock: { now: () => now } }) };
}

const name = fc.constantFrom('7', 'web', 'user:7', 'Zoë', 'a b', 'null');
const subjectOf = (...types: string[]) =>
  fc.tuple(fc.constantFrom(...types), name).map(([type, id]) => new SubjectRef(type, id));
const tenant = fc.option(name);
const scopes = fc.array(fc.constantFrom('a', 'shop:orders.view', '*', '!#~'));
const ago = fc.integer({ min: -30_000, max: 600_000 }).map((ms) => new Date(NOW - ms));
const timeout = fc.integer({ min: 1, max: 2000 });
const settings = fc.record({
  lifetime: timeout,
  delay: fc.constantFrom(0, 0, 700, 5000),
  offset: fc.nat(999),
});
const expiryOf = (token: string) => JSON.parse(token).exp * 1000;

const session = fc
  .record({
    subject: subjectOf('user', 'customer', 'agent'),
    meta: fc
      .record({
        aal: fc.constantFrom('aal1', 'aal2', 'aal3'),
        organizationId: tenant,
        authenticatedAt: fc.option(ago),
        idleTimeout: timeout,
        absoluteTimeout: timeout,
      })
      .map((options) => new SessionMeta({ ...options })),
    startedAt: ago,
    lastActiveAt: ago,
    raisedAt: fc.record({ aal2: fc.option(ago, { freq: 2 }), aal3: fc.option(ago, { freq: 2 }) }),
  })
  .map((options) => new SessionInfo({ ...options, handle: 'h' }));

test('no token gives more than its session did, or lasts longer', async () => {
  await fc.assert(
    fc.asyncProperty(
      session,
      name,
      scopes,
      settings,
      fc.array(ago),
      async (info, clientId, scopes, given, times) => {
        const { forSession, verify } = start(given);
        const token = await forSession(info, { clientId, scopes }).catch((error: unknown) => error);
        if (typeof token !== 'string') {
          expect([token, info.expiresAt.getTime() < NOW + 2000 + 6 * given.delay]).toMatchObject([
            { reason: 'session_ended' },
            true,
          ]);
          return;
        }
        const principal = (await verify(token))!;
        expect(principal).toMatchObject({
          subject: info.subject,
          organizationId: info.meta.organizationId,
          aal: info.aal,
          scopes,
          delegation: null,
        });
        const proofs = [info.meta.authenticatedAt, info.raisedAt.aal2, info.raisedAt.aal3].map(
          (time) => new Date(Number(time) + 1),
        );
        for (const time of [...times, ...proofs])
          expect(aalSatisfies(info.aalSince(time), principal.aalSince(time))).toBe(true);
        expect(expiryOf(token)).toBeLessThanOrEqual(
          Math.min(info.expiresAt.getTime(), (JSON.parse(token).iat + given.lifetime) * 1000),
        );
      },
    ),
  );
});

const grant = fc
  .record({
    id: name,
    user: subjectOf('user', 'customer'),
    agent: subjectOf('agent', 'service_account'),
    organizationId: tenant,
    scopes,
    status: fc.constantFrom('active', 'active', 'revoked'),
    createdAt: ago,
    seconds: timeout,
  })
  .map(
    ({ seconds, ...rest }) =>
      new DelegationGrant({
        ...rest,
        purpose: '',
        expiresAt: new Date(Number(rest.createdAt) + seconds * 1000),
      }),
  );

test('no token gives more than its grant did, or lasts longer', async () => {
  await fc.assert(
    fc.asyncProperty(grant, settings, async (consent, given) => {
      const { id, user, agent, organizationId, scopes, expiresAt } = consent;
      const { forAgent, verify } = start(given);
      const token = (await faultOf(forAgent(consent))) as string;
      const isUsable = consent.isUsableAt(new Date(NOW + given.offset));
      if (token === 'invalid_value at grant') {
        expect(isUsable && Number(expiresAt) >= NOW + 2000 + 6 * given.delay).toBe(false);
        return;
      }
      expect([isUsable, expiryOf(token) <= Number(expiresAt), await verify(token)]).toMatchObject([
        true,
        true,
        {
          subject: user,
          organizationId,
          aal: 'aal1',
          acrValues: { aal2: [] },
          scopes,
          delegation: { actors: [agent], grantId: id },
        },
      ]);
    }),
  );
});

test('a step-up is as old in a token as in its session, and a token lasts 300 seconds', async () => {
  const { signer } = start();
  const { forSession, verify } = accessTokens({ signer, clock: { now: () => NOW } });
  const [startedAt, aal2] = [new Date(NOW - 600_000), new Date(NOW - 60_000)];
  const info = new SessionInfo({
    handle: 'h',
    subject: ada,
    meta: new SessionMeta({ aal: 'aal2' }),
    startedAt,
    lastActiveAt: aal2,
    raisedAt: { aal2 },
  });
  const token = await forSession(info, { clientId: 'web', scopes: ['a', 'b'] });
  expect(JSON.parse(token)).toEqual({
    ...{ sub: '7', sub_type: 'user', client_id: 'web', scope: 'a b', acr: 'aal2' },
    ...{ auth_time: NOW / 1000 - 60, iat: NOW / 1000, exp: NOW / 1000 + 300 },
  });
  expect((await verify(token))!.aalSince(aal2)).toBe('aal2');
});

const service = { subject: new SubjectRef('service_account', 7), organizationId: 'acme', scopes: ['a'] };

test.each<[string, object]>([
  ['invalid_value at subject', { subject: ada }],
  ['invalid_value at organizationId', { organizationId: undefined }],
  ...['a b', '', 'é', '"', 7].map((scope): [string, object] => [
    'invalid_value at scopes',
    { scopes: [scope] },
  ]),
  ['invalid_value at scopes', { scopes: 'a' }],
  ['limit_exceeded at scopes', { scopes: ['a'.repeat(32_768)] }],
])('case %#: a service’s token fails with %s', async (fault, change) => {
  expect(await faultOf(start().forService({ ...service, ...change }))).toBe(fault);
});

test('verify refuses the signer’s other tokens, and tells an outage from a bad token', async () => {
  const { signer, forService, verify } = start();
  const token = await forService(service);
  const changed = (claims: object) => JSON.stringify({ ...JSON.parse(token), ...claims });
  for (const other of [
    'garbage',
    changed({ sub_type: undefined }),
    changed({ cnf: {} }),
    changed({ a: 'a'.repeat(32_768) }),
    7 as any,
  ])
    expect(await verify(other)).toBeNull();
  signer.parse.mockRejectedValueOnce(new Error('down for a moment'));
  expect(await verify(token)).toMatchObject(service);
  signer.jwks.mockRejectedValue(new Error('down'));
  await expect(verify('garbage')).rejects.toThrow('down');
});

test.each([0, 1.5, '300', undefined])('a lifetime of %j throws', (lifetime) => {
  expect(() => accessTokens({ signer: start().signer, lifetime } as any)).toThrow('lifetime');
});
