import { SubjectRef } from 'iam-contracts';
import { createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { API, startOpenIdProvider } from 'iam-contracts-test-support/openid-provider';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { extract } from './manual.js';
import { serveRecipe } from './servers.js';

const folder = extract('openid-provider');
const { authenticator } = await import(`${folder}/authenticate.ts`);
vi.spyOn(console, 'warn').mockReturnValue();

const permission = 'shop:payouts.create';
const scope = `openid ${permission}`;
const { issuer, jwksUrl, browser, stop } = await startOpenIdProvider([permission, 'shop:orders.view']);
afterAll(stop);

/** Starts a guarded route. `more` changes how it verifies a token. */
async function start(more: object = {}) {
  const clock = { ahead: 0, now: () => Date.now() + clock.ahead };
  const engine = new MemoryAuthorizationEngine({
    grants: [{ subject: 'user:7', permission, organizationId: 'acme' }],
    requiredAal: { [permission]: 'aal2' },
  });
  const authenticate = authenticator({
    issuer,
    jwksUrl,
    audience: API,
    typ: 'at+jwt',
    claims: CLAIMS,
    ...more,
  });
  const { pay, stop } = await serveRecipe(folder, 'express', createGuard({ engine, clock }), authenticate);
  onTestFinished(stop);
  return { pay, clock };
}

const CLAIMS = {
  subjectOf: ({ sub, client_id }: any) => new SubjectRef(sub === client_id ? 'service_account' : 'user', sub),
  organizationOf: ({ org_id }: any) => org_id,
  acrValues: { aal2: ['mfa'] },
};

/** The parameters of a challenge, as a client reads them. */
const parametersOf = (header: string | null) =>
  Object.fromEntries([...header!.matchAll(/(\w+)="([^"]*)"/g)].map(([, name, value]) => [name, value]));

test('a client meets the challenge, steps up at the provider, and succeeds until the step-up is too old', async () => {
  const [{ pay, clock }, logIn] = [await start(), browser()];
  const [status, header] = await pay((await logIn({ scope })).access_token);
  const { error, acr_values, max_age } = parametersOf(header);
  expect([status, error, acr_values, max_age]).toEqual([
    401,
    'insufficient_user_authentication',
    'mfa',
    '300',
  ]);

  // The provider keeps a live session at its old level, unless it is told to ask again.
  expect((await pay((await logIn({ scope, acr_values, max_age })).access_token))[0]).toBe(401);
  const { access_token } = await logIn({ scope, acr_values, max_age, prompt: 'login' });
  expect([await pay(access_token), (await pay(access_token, 'globex'))[0]]).toEqual([
    [200, null, '{"paid":true}'],
    403,
  ]);

  clock.ahead = 301_000;
  expect(await pay(access_token)).toEqual([401, header, '']);
});

test('a token with too few scopes is refused, however its user logged in', async () => {
  const { access_token } = await browser()({ scope: 'openid shop:orders.view', acr_values: 'mfa' });
  const [status, header] = await (await start()).pay(access_token);
  expect([status, parametersOf(header)]).toEqual([
    403,
    { realm: 'api', error: 'insufficient_scope', scope: permission },
  ]);
});

test('an ID token is refused, even by a service that checks neither its type nor its audience', async () => {
  const { id_token } = await browser()({ scope, acr_values: 'mfa', max_age: '300' });
  const careless = { typ: undefined, audience: undefined, claims: { ...CLAIMS, organizationOf: () => null } };
  const errors = [];
  for (const more of [{}, careless, { ...careless, claims: { ...careless.claims, scopesOf: () => null } }])
    errors.push(parametersOf((await (await start(more)).pay(id_token!))[1]).error);
  expect(errors).toEqual(['invalid_token', 'insufficient_scope', 'invalid_token']);
});
