import { Decision, SessionMeta, SubjectRef, type DecisionQuery } from 'iam-contracts';
import { createGuard } from 'iam-contracts/guard';
import { standardIssuer, tokenVerifier } from 'iam-contracts-adapters/jose';
import { serveFetch } from 'iam-contracts-test-support/http';
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { extract } from './manual.js';
import { FRAMEWORKS, serveRecipe } from './servers.js';

const folder = extract('frameworks');
for (const method of ['warn', 'error'] as const) vi.spyOn(console, method).mockReturnValue();

const [ours, theirs] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
const jwks = await serveFetch(async ({ url }) =>
  url.endsWith('/down')
    ? new Response(null, { status: 500 })
    : Response.json({ keys: [await exportJWK(ours.publicKey)] }),
);
afterAll(jwks.stop);

const ISSUER = {
  issuer: 'https://iam.example',
  keys: jwks.url,
  audience: 'shop',
  organizationOf: ({ org_id }: any) => org_id,
  acrValues: { aal2: ['mfa', 'hwk'] },
};
const now = Math.floor(Date.now() / 1000);
const CLAIMS = {
  iss: ISSUER.issuer,
  aud: 'shop',
  exp: now + 3600,
  iat: now,
  sub: 'allowed',
  client_id: 'web',
  org_id: 'acme',
  scope: 'shop:payouts.create',
};
const sign = (claims: object, typ = 'at+jwt', { privateKey } = ours) =>
  new SignJWT({ ...CLAIMS, ...claims }).setProtectedHeader({ alg: 'ES256', typ }).sign(privateKey);

/** The subject's id says how the engine answers. */
const ANSWERS: Record<string, () => Decision> = {
  allowed: () => Decision.allow(),
  denied: () => Decision.deny(),
  down: () => Decision.unavailable(),
  aal2: () => Decision.stepUp(),
  aal3: () => Decision.stepUp({ requiredAal: 'aal3' }),
};
const onVerdict = vi.fn();
const guard = createGuard({
  engine: { check: async ({ subject }: DecisionQuery) => ANSWERS[subject.id]!() },
  onVerdict,
});

const REALM = 'Bearer realm="api"';
const ROWS: [string, object | null, number, string | null][] = [
  ['unauthenticated', null, 401, REALM],
  ['wrong_organization', { org_id: 'globex' }, 403, null],
  [
    'insufficient_scope',
    { scope: 'shop:orders.view' },
    403,
    `${REALM}, error="insufficient_scope", scope="shop:payouts.create"`,
  ],
  ['delegation_unsupported', { act: { sub: 'agent:mailer' } }, 403, null],
  ['unavailable', { sub: 'down' }, 503, null],
  ['denied', { sub: 'denied' }, 403, null],
  ['step_up_unsupported', { sub: 'aal3' }, 403, null],
  [
    'step_up',
    { sub: 'aal2' },
    401,
    `${REALM}, error="insufficient_user_authentication", acr_values="mfa hwk", max_age="300"`,
  ],
  ['granted', {}, 200, null],
];

describe.each(Object.keys(FRAMEWORKS) as (keyof typeof FRAMEWORKS)[])('%s', async (name) => {
  const { pay, stop, sessions } = await serveRecipe(
    folder,
    name,
    guard,
    tokenVerifier(standardIssuer(ISSUER)),
  );
  afterAll(stop);

  test.each(ROWS)('sends the verdict %s', async (reason, claims, status, header) => {
    expect(await pay(claims && (await sign(claims)))).toEqual([
      status,
      header,
      status === 200 ? '{"paid":true}' : '',
    ]);
    // With no principal, the guard is not asked.
    if (claims !== null) expect(onVerdict.mock.lastCall![0].reason).toBe(reason);
  });

  test.each<[string, () => Promise<string> | string]>([
    ['is no JWT', () => 'a b'],
    ['is unsigned', () => new UnsecuredJWT(CLAIMS).encode()],
    ['has another signer', () => sign({}, undefined, theirs)],
    ['has another type', () => sign({}, 'JWT')],
    ['has another issuer', () => sign({ iss: 'https://other.example' })],
    ['is for another API', () => sign({ aud: 'billing' })],
    ['has expired', () => sign({ exp: now - 60 })],
    ['is from the future', () => sign({ iat: now + 3000 })],
    ['never expires', () => sign({ exp: undefined })],
    ['is bound to a key', () => sign({ cnf: { jkt: 'a' } })],
    ['has lost its tenant', () => sign({ org_id: undefined })],
  ])('a token that %s is invalid', async (_, token) => {
    expect(await pay(await token())).toEqual([401, `${REALM}, error="invalid_token"`, '']);
  });

  test('a cookie works from our own origin, and from no other', async () => {
    const { id } = await sessions.start(new SubjectRef('user', 'allowed'), new SessionMeta());
    const from = async (origin: string) =>
      (await pay(null, 'acme', { origin, cookie: `a=b; __Host-session=${id}` }))[0];
    expect([await from('https://shop.example'), await from('https://blog.shop.example')]).toEqual([200, 403]);
  });

  test('a malformed tenant in the path is the client’s mistake', async () => {
    expect(await pay(null, 'a%0Ab')).toEqual([404, null, '']);
  });

  test('when the issuer’s keys cannot be fetched, the token is not blamed', async () => {
    const cutOff = await serveRecipe(
      folder,
      name,
      guard,
      tokenVerifier(standardIssuer({ ...ISSUER, keys: `${jwks.url}/down` })),
    );
    onTestFinished(cutOff.stop);
    expect((await cutOff.pay(await sign({}))).slice(0, 2)).toEqual([503, null]);
  });
});
