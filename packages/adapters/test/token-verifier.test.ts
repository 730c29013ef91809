import { inspect } from 'node:util';
import { SessionInfo, SessionMeta, SubjectRef } from 'iam-contracts';
import { DelegationGrant } from 'iam-contracts/delegation';
import { accessTokens } from 'iam-contracts/guard';
import { ManualClock } from 'iam-contracts/testing';
import { joseSigner, standardIssuer, tokenVerifier, type TokenIssuer } from 'iam-contracts-adapters/jose';
import { serveFetch } from 'iam-contracts-test-support/http';
import { signerOf } from 'iam-contracts-test-support/tokens';
import { SignJWT } from 'jose';
import { expect, onTestFinished, test, vi } from 'vitest';

const [issuer, audience] = ['https://id.example', 'shop'];
const key = signerOf();
const NOW = new ManualClock().now() / 1000;
const CLAIMS = {
  iss: issuer,
  aud: ['other', audience],
  sub: '7',
  client_id: 'web',
  iat: NOW,
  exp: NOW + 3600,
  secret: 'hunter2',
};
const HEADER = { typ: 'at+jwt' };

function start(more: Partial<TokenIssuer> = {}) {
  const [clock, onInvalid, jwks] = [new ManualClock(), vi.fn(), vi.fn(async (): Promise<any> => [key.jwk])];
  const preset = standardIssuer({
    issuer,
    audience,
    keys: { jwks },
    organizationOf: () => null,
    clock,
    onInvalid,
  });
  const verify = tokenVerifier({ ...preset, ...more });
  const outcome = (token = key.sign(CLAIMS, HEADER)) =>
    verify(token).then(
      (principal) => principal !== null,
      () => 'outage',
    );
  return { clock, onInvalid, jwks, verify, outcome };
}

test.each<[object, object, RegExp | null]>([
  [{}, { typ: 'application/AT+JWT' }, null],
  [{ iat: NOW + 30, nbf: NOW + 30 }, HEADER, null],
  [{ iat: undefined, exp: NOW - 29 }, HEADER, null],
  [{ exp: NOW - 30 }, HEADER, /exp/],
  [{ exp: undefined }, HEADER, /exp/],
  [{ iat: NOW + 31 }, HEADER, /iat/],
  [{ nbf: NOW + 31 }, HEADER, /nbf/],
  [{ cnf: null }, HEADER, /cnf/],
  [{ iss: [issuer] }, HEADER, /iss/],
  [{ aud: 'sho' }, HEADER, /aud/],
  [{ client_id: undefined }, HEADER, /client_id/],
  [{ padding: 'a'.repeat(25_000) }, HEADER, /32768/],
  [{}, {}, /typ/],
  [{}, { typ: 'JWT' }, /typ/],
  [{}, { ...HEADER, kid: 'other' }, /kid/],
])('case %#: a token is verified, and onInvalid is told only why not', async (claims, header, reason) => {
  const { outcome, onInvalid } = start();
  const token = key.sign({ ...CLAIMS, ...claims }, header);
  expect([await outcome(token), onInvalid.mock.calls.map(String)]).toEqual(
    reason ? [false, [expect.stringMatching(reason)]] : [true, []],
  );
  expect(inspect(onInvalid.mock.calls, { depth: 9 })).not.toMatch(new RegExp(`hunter2|${token.slice(-20)}`));
});

test('a token that is signed with the public key as a secret, or with an algorithm that was left out, is invalid', async () => {
  const secret = Buffer.from(JSON.stringify(key.jwk));
  const forged = await new SignJWT(CLAIMS)
    .setProtectedHeader({ ...HEADER, alg: 'HS256', kid: key.jwk.kid })
    .sign(secret);
  expect([await start().outcome(forged), await start({ algorithms: ['RS256'] }).outcome()]).toEqual([
    false,
    false,
  ]);
});

test('a test of the claims must return true, and neither it nor onInvalid can make the verifier reject', async () => {
  const fail = () => {
    throw new Error('a bug');
  };
  const tests = [() => true, async () => true, fail] as (() => boolean)[];
  expect(await Promise.all(tests.map((one) => start({ audience: one, onInvalid: fail }).outcome()))).toEqual([
    true,
    false,
    false,
  ]);
});

test('a token with no kid is tried against every key, beside keys that cannot be read', async () => {
  const { jwks, outcome } = start();
  jwks.mockResolvedValue([null, { kty: 'EC', crv: 'P-256' }, signerOf().jwk, key.jwk]);
  expect(await outcome(key.sign(CLAIMS, { ...HEADER, kid: undefined }))).toBe(true);
});

test('the keys are kept for ten minutes, and no longer in an outage', async () => {
  const { clock, jwks, outcome } = start();
  const after = async (ms: number) => (
    clock.advance(ms),
    [...new Set(await Promise.all([outcome(), outcome()])), jwks.mock.calls.length]
  );
  expect(await after(0)).toEqual([true, 1]);
  jwks.mockRejectedValue(new Error('down'));
  expect([await after(599_999), await after(1), await after(29_999), await after(1)]).toEqual([
    [true, 1],
    ['outage', 2],
    ['outage', 2],
    ['outage', 3],
  ]);
  jwks.mockResolvedValue([]);
  expect(await after(30_000)).toEqual([false, 4]);
});

test('unknown kids cause one fetch in 30 seconds, and its failure affects no known key', async () => {
  const { clock, jwks, outcome } = start();
  const unknown = () => outcome(signerOf().sign(CLAIMS, HEADER));
  expect([await unknown(), await unknown(), jwks.mock.calls.length]).toEqual([false, false, 1]);
  clock.advance(30_000);
  jwks.mockRejectedValue(new Error('down'));
  expect([await unknown(), await unknown(), await outcome(), jwks.mock.calls.length]).toEqual([
    'outage',
    'outage',
    true,
    2,
  ]);
});

test.each([
  ['is a page', () => new Response('<html>')],
  ['has no keys', () => Response.json({})],
  ['redirects', () => new Response(null, { status: 302, headers: { location: '/' } })],
])('a key set that %s is an outage', async (_, answer) => {
  const server = await serveFetch(answer);
  onTestFinished(server.stop);
  expect(await start({ keys: server.url }).outcome()).toBe('outage');
});

test('another service reads the tokens of accessTokens as their issuer does, and none of the signer’s others', async () => {
  const stored = new Map<string, string>();
  const signer = await joseSigner({
    issuer,
    audience,
    keys: {
      list: async () => [...stored.values()],
      add: async (kid, text) => stored.set(kid, text),
      remove: vi.fn(),
    },
  });
  const tokens = accessTokens({ signer });
  const verify = tokenVerifier(
    standardIssuer({
      issuer,
      audience,
      keys: signer,
      types: ['JWT'],
      organizationOf: ({ org_id = null }) => org_id as string,
    }),
  );
  const [customer, bot, now] = [new SubjectRef('customer', 7), new SubjectRef('bot', 'a:b'), new Date()];
  const meta = new SessionMeta({ aal: 'aal2', organizationId: 'acme' });
  const consent = {
    id: 'g',
    user: customer,
    agent: bot,
    organizationId: null,
    scopes: ['a'],
    purpose: '',
    status: 'active',
  } as const;
  const issued = [
    await tokens.forSession(
      new SessionInfo({ handle: 'h', subject: customer, meta, startedAt: now, lastActiveAt: now }),
      { clientId: '7', scopes: [] },
    ),
    await tokens.forAgent(
      new DelegationGrant({ ...consent, createdAt: now, expiresAt: new Date(Date.now() + 60_000) }),
    ),
    await tokens.forService({ subject: bot, organizationId: 'acme', scopes: ['a', 'b'] }),
  ];
  for (const token of issued)
    expect(await verify(token)).toEqual({ ...(await tokens.verify(token)), aalSince: expect.any(Function) });
  const reset = await signer.issue({ sub: '7', client_id: 'web', scope: 'a' }, 60);
  expect([await verify(reset), await tokens.verify(reset)]).toEqual([null, null]);
});
