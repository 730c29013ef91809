// The claims in `token-claims.json` are synthetic and model-labelled, from each issuer's documentation. No such issuer was run.
import { readFileSync } from 'node:fs';
import * as jose from 'iam-contracts-adapters/jose';
import { issuerFor, signerOf, TENANTS, type TokenCase } from 'iam-contracts-test-support/tokens';
import { expect, onTestFinished, test, vi } from 'vitest';

const read = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const { now, cases } = read('test/fixtures/token-claims.json') as { now: number; cases: TokenCase[] };
const { sign, keys } = signerOf();
const clock = { now: () => now * 1000 };
const caseNamed = (wanted: string) => cases.find(({ name }) => name === wanted)!;

async function outcomeOf(one: TokenCase, change = {}, more: Partial<jose.IssuerOptions> = {}) {
  const principal = await jose.tokenVerifier(issuerFor(one, { keys, clock, ...more }))(
    sign({ ...one.claims, ...change }, one.header),
  );
  if (principal === null) return 'invalid';
  const { subject, organizationId, aal, scopes, delegation } = principal;
  return {
    subject: String(subject),
    organizationId,
    aal,
    scopes,
    actors: delegation?.actors.map(String) ?? null,
  };
}

const AGENT = 'agent:66666666-0000-4000-8000-666666666666';
/** What we make of each token that is only known not to be a user's own. */
const OTHERS: Record<string, unknown> = {
  'auth0 on-behalf-of': 'invalid',
  'auth0 service without the suffix': { subject: 'service_account:billingClient' },
  'auth0 agent': { subject: 'agent:agt_1' },
  'entra agent acting for a user': { subject: expect.stringMatching(/^user:2/), actors: [AGENT] },
  'entra agent acting for itself': { subject: AGENT, actors: null },
  'entra service without idtyp': { subject: expect.stringMatching(/^service_account:5/) },
  'keycloak service, older client with clientId': { subject: 'service_account:billing' },
  'keycloak 26.8 impersonation': 'invalid',
};

test.each(cases)('$name', async (one) => {
  expect([await outcomeOf(one)]).toMatchObject([
    one.expected === "not a user's own" ? OTHERS[one.name] : one.expected,
  ]);
});

const none = undefined;
test.each<[string, string, object, unknown]>([
  ['auth0 user', 'as an ID token', { azp: none, scope: none, nonce: 'n' }, 'invalid'],
  ['auth0 user', 'for its own client', { azp: 'https://shop.example/api' }, 'invalid'],
  ['auth0 user', 'with a null tenant', { org_id: null }, 'invalid'],
  ['auth0 user', 'of another client', { sub: 'other@clients' }, 'invalid'],
  ['auth0 user', 'of an unknown profile', { sub_profile: 'device' }, 'invalid'],
  [
    'auth0 user',
    'with several profiles',
    { sub_profile: 'service ai_agent' },
    { subject: 'agent:auth0|123456' },
  ],
  [
    'auth0 user',
    'from client credentials',
    { gty: 'client-credentials' },
    { subject: 'service_account:auth0|123456' },
  ],
  ['entra v2 user', 'as an ID token', { scp: none, azp: none, roles: ['admin'] }, 'invalid'],
  ['entra v2 user', 'of a device', { idtyp: 'device' }, 'invalid'],
  ['entra v2 user', 'with roles', { roles: ['admin'] }, { scopes: ['shop:orders.view'] }],
  [
    'entra v2 user',
    'of a third tenant',
    { tid: 't', iss: 'https://login.microsoftonline.com/t/v2.0' },
    'invalid',
  ],
  ['entra v2 user', 'with other facets', { xms_act_fct: '3 111' }, { actors: null }],
  [
    'entra agent acting for a user',
    'as its own user account',
    { xms_sub_fct: '3 13' },
    { subject: AGENT, actors: null },
  ],
  ['entra agent acting for a user', 'with only its parent', { xms_act_fct: none }, { actors: [AGENT] }],
  [
    'entra service without idtyp',
    'with the scope /',
    { scp: '/' },
    { subject: expect.stringMatching(/^service/) },
  ],
  ['keycloak user, organization with id', 'with a client_id', { client_id: 'web' }, 'invalid'],
  [
    'keycloak user, organization with id',
    'with a service’s name',
    { preferred_username: 'service-account-a' },
    'invalid',
  ],
  [
    'keycloak user, organization with id',
    'in two',
    { organization: { a: { id: '1' }, b: { id: '2' } } },
    'invalid',
  ],
  ['keycloak user, organization with id', 'as a logout token', { typ: 'Logout' }, 'invalid'],
  ['keycloak user, organization with id', 'at level 3', { acr: '3' }, { aal: 'aal2' }],
  ['laravel delegated', 'with no actor', { act: none, pds_dgr: none }, 'invalid'],
  ['laravel user', 'of an unknown tenant', { org: 'globex' }, 'invalid'],
  ['okta user', 'as an ID token', { cid: none, uid: none, scp: none }, 'invalid'],
  ['okta user', 'with a hash of a token', { at_hash: 'a' }, 'invalid'],
  ['okta user', 'with a hardware key', { acr: 'phrh' }, { aal: 'aal2' }],
  ['okta user', 'with two factors if possible', { acr: 'urn:okta:loa:2fa:any:ifpossible' }, { aal: 'aal1' }],
  ['okta service', 'of an agent', { sub_profile: 'ai_agent' }, { subject: 'agent:0oaClient' }],
])('%s, %s', async (name, _, change, expected) => {
  expect([await outcomeOf(caseNamed(name), change)]).toMatchObject([expected]);
});

test.each([
  ['access', { subject: 'user:7', organizationId: 'org-1', scopes: ['openid'] }],
  ['client', { subject: 'service_account:cli_acme', scopes: [] }],
  ['id', 'invalid'],
  ['refreshed_id', 'invalid'],
])('the %s token that a real Laravel IAM issued', async (name, expected) => {
  const {
    header: { typ },
    claims,
  } = read('../../test/fixtures/vectors/laravel-iam-http.json').tokenClaims[name];
  const one = { name, preset: 'laravel', header: { typ }, claims, expected } as const;
  expect([await outcomeOf(one, {}, { clock: { now: () => claims.iat * 1000 } })]).toMatchObject([expected]);
});

test.each(['auth0 user', 'keycloak user, organization with id'])(
  '%s with no tenant is invalid, and onInvalid names the remedy',
  async (name) => {
    const [onInvalid, change] = [vi.fn(), { org_id: none, organization: none }];
    expect(await outcomeOf(caseNamed(name), change, { onInvalid, organizationOf: undefined })).toBe(
      'invalid',
    );
    expect(String(onInvalid.mock.calls)).toContain('organizationOf: () => null');
    expect(await outcomeOf(caseNamed(name), change, { organizationOf: () => null })).toMatchObject({
      organizationId: null,
    });
  },
);

test.each<[string, object, unknown]>([
  ['keycloak service', { client_id: none, clientHost: none, preferred_username: none }, 'invalid'],
  ['keycloak service', { clientHost: none, preferred_username: 'ada' }, 'invalid'],
  ['keycloak service', { clientHost: null, preferred_username: 'ada' }, 'invalid'],
  ['keycloak service', { sid: 's' }, { subject: 'service_account:billing' }],
  ['keycloak user, no organization', { sid: null }, 'invalid'],
  ['keycloak user, no organization', { sid: '' }, 'invalid'],
  ['keycloak user, no organization', { sid: null, session_state: 's', sub: 'u' }, { subject: 'user:u' }],
  ['okta service', { uid: null }, { subject: 'service_account:0oaClient' }],
  ['auth0 service without the suffix', { client_id: null }, 'invalid'],
  ['entra service without idtyp', { idtyp: null }, 'invalid'],
  ['auth0 user', { sub: 7, azp: '7' }, { subject: 'service_account:7' }],
  ['laravel user', { sub: 7, client_id: '7' }, { subject: 'service_account:7' }],
])('%s with %j is a user’s or a service’s only if that is certain', async (name, change, expected) => {
  const onInvalid = vi.fn();
  const outcome = await outcomeOf(caseNamed(name), change, { onInvalid, organizationOf: () => null });
  expect([outcome, onInvalid.mock.calls.length]).toMatchObject([expected, expected === 'invalid' ? 1 : 0]);
});

test('by RFC 9068, a sub that names its client as a number, or as Auth0 does, is no user', async () => {
  const claims = { iss: 'https://a.example/', aud: 'api', iat: now, exp: now + 60, sub: 7, client_id: '7' };
  const verify = jose.tokenVerifier(
    jose.standardIssuer({ issuer: claims.iss, audience: 'api', keys, clock, organizationOf: () => null }),
  );
  expect(String((await verify(sign(claims, { typ: 'at+jwt' })))?.subject)).toBe('service_account:7');
  expect(await verify(sign({ ...claims, sub: '7@clients' }, { typ: 'at+jwt' }))).toBeNull();
});

test('the level that a later Laravel IAM writes counts only with acrValues', async () => {
  const outcomes = [{}, { acrValues: { aal2: ['aal2'] } }].map((more) =>
    outcomeOf(caseNamed('laravel user'), { aal: 'aal2' }, more),
  );
  expect(await Promise.all(outcomes)).toMatchObject([{ aal: 'aal1' }, { aal: 'aal2' }]);
});

const LOGIN = 'https://login.microsoftonline.com';
const [audience, organizationOf] = ['api', () => null];

test.each<[(options: any) => jose.TokenIssuer, string, string]>([
  [jose.auth0Issuer, 'https://a.example/', 'https://a.example/.well-known/jwks.json'],
  [jose.entraIdIssuer, `${LOGIN}/t/v2.0`, `${LOGIN}/t/discovery/v2.0/keys`],
  [jose.entraIdIssuer, 'https://sts.windows.net/t/', `${LOGIN}/t/discovery/keys`],
  [
    jose.keycloakIssuer,
    'https://a.example/realms/r',
    'https://a.example/realms/r/protocol/openid-connect/certs',
  ],
  [jose.laravelIamIssuer, 'https://a.example', 'https://a.example/.well-known/jwks.json'],
  [jose.oktaIssuer, 'https://a.example/oauth2/d', 'https://a.example/oauth2/d/v1/keys'],
])('case %#: a preset knows where its issuer’s keys are', (preset, issuer, url) => {
  expect(preset({ issuer, audience, organizationOf }).keys).toBe(url);
});

test('with tenantIds, each version has its own keys, and a key signs only for the issuer that it names', async () => {
  const [v1, shared, foreign] = [
    signerOf(),
    signerOf({ issuer: `${LOGIN}/{tenantid}/v2.0` }),
    signerOf({ issuer: `${LOGIN}/${TENANTS[1]}/v2.0` }),
  ];
  const sets: Record<string, unknown> = {
    [`${LOGIN}/common/discovery/keys`]: [v1.jwk],
    [`${LOGIN}/common/discovery/v2.0/keys`]: [shared.jwk, foreign.jwk],
  };
  vi.stubGlobal('fetch', async (url: string) => Response.json({ keys: sets[url] }));
  onTestFinished(() => void vi.unstubAllGlobals());
  const verify = jose.tokenVerifier(issuerFor(caseNamed('entra v2 user'), { clock }));
  const accepted = (name: string) =>
    Promise.all(
      [v1, shared, foreign].map(
        async (key) => (await verify(key.sign(caseNamed(name).claims, { typ: 'JWT' }))) !== null,
      ),
    );
  expect([
    await accepted('entra v1 user'),
    await accepted('entra v2 user'),
    await accepted('entra user of a second tenant'),
  ]).toEqual([
    [true, false, false],
    [false, true, false],
    [false, true, true],
  ]);
});

const issuer = 'https://a.example/';
test.each<[string, (options: any) => unknown, object]>([
  ['keys', jose.standardIssuer, { issuer, audience, organizationOf }],
  ['organizationOf', jose.standardIssuer, { issuer, audience, keys }],
  ['organizationOf', jose.oktaIssuer, { issuer, audience }],
  ['organizationOf', jose.laravelIamIssuer, { issuer, audience }],
  ['audience', jose.keycloakIssuer, { issuer, audience: undefined }],
  ['keys', jose.keycloakIssuer, { issuer: () => true, audience }],
  ['acrValues.aal2', jose.keycloakIssuer, { issuer, audience, acrValues: { aal2: 'mfa' } }],
  ['issuer', jose.auth0Issuer, { issuer: 'https://a.example', audience }],
  ['issuer', jose.entraIdIssuer, { audience }],
  ['issuer', jose.entraIdIssuer, { issuer, audience, tenantIds: TENANTS }],
  ['tenantIds.0', jose.entraIdIssuer, { audience, tenantIds: ['common'] }],
  [
    'algorithms.0',
    jose.tokenVerifier,
    { ...jose.keycloakIssuer({ issuer, audience }), algorithms: ['HS256'] },
  ],
])('case %#: a mistake in %s throws', (path, factory, options) => {
  expect(() => factory(options)).toThrow(new RegExp(`^${path}: `));
});
