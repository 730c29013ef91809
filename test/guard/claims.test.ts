import { SubjectRef } from 'iam-contracts';
import { principalFromClaims, type PrincipalFromClaimsOptions } from 'iam-contracts/guard';
import { describe, expect, test } from 'vitest';
import { isDeeplyFrozen, refusal, refusedPaths } from '../support/refusal.js';
import { ada, chain } from './support.js';

const CLAIMS = { iss: 'https://iam.example', sub: '7', org_id: 'acme', iat: 1000 };
const OPTIONS: PrincipalFromClaimsOptions = {
  subjectOf: ({ sub }) => new SubjectRef('user', sub as string),
  organizationOf: ({ org_id }) => org_id as string,
  acrValues: { aal2: ['mfa', 'both'], aal3: ['hwk', 'both'] },
};
const read = (claims: object = {}, options: object = {}) =>
  principalFromClaims({ ...CLAIMS, ...claims }, { ...OPTIONS, ...options });
const unlimited = { scopesOf: () => null };
const nested = (depth: number): object => ({
  sub: `agent:${depth}`,
  ...(depth > 1 && { act: nested(depth - 1) }),
});

test('a plain token has no scopes, no level and no actor, and the principal is frozen', () => {
  const principal = read({}, { acrValues: undefined });
  expect(principal).toEqual({
    subject: ada,
    organizationId: 'acme',
    aal: 'aal1',
    aalSince: expect.any(Function),
    acrValues: { aal2: [], aal3: [] },
    scopes: [],
    delegation: null,
  });
  expect(isDeeplyFrozen(read({ scope: ['a'] }))).toBe(true);
});

test.each<[unknown, string]>([
  ['mfa', 'aal2'],
  ['hwk', 'aal3'],
  ['both', 'aal3'],
  ...['MFA', 'mfa ', 'aal2', 'pwd mfa', ['mfa'], 2, null].map((acr): [unknown, string] => [acr, 'aal1']),
])('the acr %j is %s', (acr, aal) => {
  expect(read({ acr }).aal).toBe(aal);
});

test.each([
  [{ auth_time: 900 }, 900_000, 'aal2'],
  [{ auth_time: 900 }, 900_001, 'aal1'],
  [{ auth_time: 1060, iat: 1000.5 }, 0, 'aal2'],
  [{ auth_time: 1060 }, 0, 'aal2'],
  [{ auth_time: 1061 }, 0, 'aal1'],
  [{ auth_time: 900_000 }, 0, 'aal1'],
  [{ auth_time: 900, iat: undefined }, 0, 'aal1'],
  [{}, 0, 'aal1'],
  [{ auth_time: 900 }, NaN, 'aal1'],
])('with %j, the level since %d ms is %s', (claims, time, aal) => {
  const { aalSince } = read({ acr: 'mfa', ...claims });
  expect(aalSince(new Date(time))).toBe(aal);
});

test.each([
  [{ scope: ' a  b ' }, ['a', 'b']],
  [{ scope: ['a', 'b'] }, ['a', 'b']],
  [{ scp: 'a b' }, ['a', 'b']],
  [{ scp: ['a'] }, ['a']],
  [{ scope: '', scp: 'a' }, []],
  [{ scope: 'a,b\tc' }, ['a,b\tc']],
])('%j has the scopes %j', (claims, scopes) => {
  expect(read(claims).scopes).toEqual(scopes);
});

test('scopesOf may name other scopes, or lift the limit of an access token', () => {
  expect(read({ scope: 'a', roles: ['b'] }, { scopesOf: ({ roles }: any) => roles }).scopes).toEqual(['b']);
  for (const claims of [{ scope: '' }, { scp: [] }, { client_id: 'web' }])
    expect(read(claims, unlimited).scopes).toBeNull();
});

describe('a delegated token', () => {
  test('has its actors, the current one first, and its grant', () => {
    const act = { sub: 'agent:mailer', iss: CLAIMS.iss, act: { sub: 'agent:planner' } };
    expect(read({ act, pds_dgr: 'dgr_1' })).toMatchObject({ subject: ada, delegation: chain });
  });

  test('has 16 actors at most, even if act refers to itself', () => {
    const endless: any = { sub: 'agent:a' };
    expect(read({ act: nested(16) }).delegation?.actors).toHaveLength(16);
    for (const act of [nested(17), Object.assign(endless, { act: endless })])
      expect(refusal(() => read({ act })).code).toBe('limit_exceeded');
  });

  test('of another issuer is read by actorOf', () => {
    const actorOf = ({ client_id }: any) => new SubjectRef('service_account', client_id);
    expect(
      read({ act: { client_id: 'a', act: { client_id: 'b' } } }, { actorOf }).delegation?.toJSON(),
    ).toEqual({ actors: ['service_account:a', 'service_account:b'] });
  });
});

test.each<[string, object, object?]>([
  ['token_use', { token_use: 'id' }],
  ['token_use', { token_use: null }],
  ['typ', { typ: 'ID' }],
  ['subjectOf.id', { sub: undefined }],
  ['organizationOf', { org_id: undefined }],
  ['organizationOf', { org_id: '' }],
  ['organizationOf', { org_id: ['acme'] }],
  ['auth_time', { auth_time: '900' }],
  ['iat', { iat: Infinity }],
  ['scope', { scope: { a: true } }],
  ['scp.1', { scp: ['a', 1] }],
  ['act', { act: null }],
  ['act', { act: 'agent:a' }],
  ['act', { pds_dgr: 'dgr_1' }],
  ['act.sub', { act: {} }],
  ['act.sub', { act: { sub: 'user:8' } }],
  ['act.sub.id', { act: { sub: 'agent:' } }],
  ['act.iss', { act: { sub: 'agent:a', iss: 'https://other.example' } }],
  ['act.act', { act: { sub: 'agent:a', act: null } }],
  ['act.actors.1', { act: { sub: 'agent:a', act: { sub: 'agent:a' } } }],
  [
    'act.act',
    { act: { sub: 'agent:a', act: { sub: 'agent:7' } } },
    { subjectOf: () => new SubjectRef('agent', 7) },
  ],
  ['act.actorOf', { act: {} }, { actorOf: () => null }],
  ['pds_dgr', { act: nested(1), pds_dgr: '' }],
  ['pds_dgr', { act: nested(1), pds_dgr: null }],
  ['scopesOf', { act: nested(1), scope: 'a', client_id: 'web' }, unlimited],
  ['scopesOf', {}, unlimited],
  ['at_hash', { client_id: 'web', at_hash: 'h' }, unlimited],
  ['c_hash', { client_id: 'web', c_hash: 'h', scope: '' }, unlimited],
  ['nonce', { roles: ['admin'], nonce: 'n' }, { scopesOf: ({ roles }: any) => roles }],
  ['organizationOf', { org_id: null }, {}],
  ['subjectOf', { sub: null }, { subjectOf: ({ sub }: any) => new SubjectRef('user', String(sub)) }],
  ['organizationOf', {}, { organizationOf: ({ tid }: any) => String(tid) }],
  ['organizationOf', { ext: { orgs: [null] } }, { organizationOf: ({ ext }: any) => ext.orgs[0] }],
  ['scopesOf', { client_id: 'web', roles: null }, { scopesOf: ({ roles }: any) => roles }],
  ['scopesOf', {}, { scopesOf: () => undefined }],
  ['subjectOf', {}, { subjectOf: () => 'user:7' }],
  ['subjectOf', {}, { subjectOf: async () => ada }],
  ['subjectOf', {}, { subjectOf: undefined }],
  ['organizationOf', {}, { organizationOf: undefined }],
  ['acrValues.aal2.0', {}, { acrValues: { aal2: ['two words'] } }],
  ['acrValues.aal2', {}, { acrValues: { aal2: 'mfa' } }],
  ['acrValues.aal1', {}, { acrValues: { aal1: [] } }],
])('a mistake at %s throws: %j (%#)', (path, claims, options) => {
  expect(refusedPaths(() => read(claims, options))).toEqual([path]);
});

test('what one of the caller’s functions throws becomes the cause of a ContractError', () => {
  const cause = new RangeError('no such tenant');
  function organizationOf(): never {
    throw cause;
  }
  expect(refusal(() => read({}, { organizationOf }))).toMatchObject({
    message: 'organizationOf: it threw RangeError: no such tenant',
    cause,
  });
});

test('token_use: access and typ: Bearer are accepted', () => {
  expect(read({ token_use: 'access', typ: 'Bearer' }).subject).toEqual(ada);
});

test('a nonce is no fault in a token that has a scope, or that is given none', () => {
  expect([read({ nonce: 'n', scope: 'a' }).scopes, read({ nonce: 'n' }).scopes]).toEqual([['a'], []]);
});
