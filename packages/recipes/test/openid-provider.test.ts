import { createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { standardIssuer, tokenVerifier } from 'iam-contracts-adapters/jose';
import { API, startOpenIdProvider } from 'iam-contracts-test-support/openid-provider';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { extract } from './manual.js';
import { serveRecipe } from './servers.js';

const folder = extract('openid-provider');

const permission = 'shop:payouts.create';
const scope = `openid ${permission}`;
const { issuer, jwksUrl, browser, keys, stop } = await startOpenIdProvider([permission, 'shop:orders.view']);
afterAll(stop);

/** Starts a guarded route. `more` changes how it verifies a token. */
async function start(more: object = {}) {
  const clock = { ahead: 0, now: () => Date.now() + clock.ahead };
  const engine = new MemoryAuthorizationEngine({
    grants: [{ subject: 'user:7', permission, organizationId: 'acme' }],
    requiredAal: { [permission]: 'aal2' },
  });
  const options = { issuer, audience: API, keys: jwksUrl, clock, ...CLAIMS, ...more };
  const { pay, stop } = await serveRecipe(
    folder,
    'express',
    createGuard({ engine, clock }),
    tokenVerifier(standardIssuer(options)),
  );
  onTestFinished(stop);
  return { pay, clock };
}

const CLAIMS = {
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
  const careless = { types: [null, 'JWT'], audience: () => true, organizationOf: () => null };
  for (const more of [{}, careless, { ...careless, scopesOf: () => null }])
    expect(parametersOf((await (await start(more)).pay(id_token!))[1]).error).toBe('invalid_token');
});

const newToken = async () => (await browser()({ scope, acr_values: 'mfa' })).access_token;

test('after a rotation, the new key works within 30 seconds and the withdrawn one stops', async () => {
  const [{ pay, clock }, old] = [await start(), await newToken()];
  const statuses = async (...tokens: string[]) =>
    Promise.all(tokens.map(async (token) => (await pay(token))[0]));
  expect(await statuses(old)).toEqual([200]);
  await keys.rotate();
  const [fresh, before] = [await newToken(), keys.requests];
  expect([await statuses(old, fresh), keys.requests - before]).toEqual([[200, 401], 0]);
  clock.ahead = 30_000;
  expect([await statuses(fresh, fresh), await statuses(old), keys.requests - before]).toEqual([
    [200, 200],
    [401],
    1,
  ]);
});

test('while the URL of the keys is down, no token is blamed, and it is asked once in 30 seconds', async () => {
  const [{ pay, clock }, token, before] = [await start(), await newToken(), keys.requests];
  const statuses = async () =>
    new Set(await Promise.all(Array.from({ length: 10 }, async () => (await pay(token))[0])));
  keys.isDown = true;
  expect([await statuses(), await statuses(), keys.requests - before]).toEqual([
    new Set([503]),
    new Set([503]),
    1,
  ]);
  keys.isDown = false;
  clock.ahead = 30_000;
  expect(await statuses()).toEqual(new Set([200]));
  keys.isDown = true;
  expect([await statuses(), keys.requests - before]).toEqual([new Set([200]), 2]);
  keys.isDown = false;
});
