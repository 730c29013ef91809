// Laravel IAM cannot be installed for the tests, so they use a stand-in and its recorded answers.
import { readFileSync } from 'node:fs';
import { Decision, DecisionQuery, SubjectRef } from 'iam-contracts';
import { authorizationEngineChecks, runChecks } from 'iam-contracts/conformance';
import { ManualClock, MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { laravelIamEngine, type LaravelIamOptions } from 'iam-contracts-adapters/laravel-iam';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { serve } from 'iam-contracts-test-support/http';
import { serveLaravelIam, TRIMMED } from 'iam-contracts-test-support/laravel-iam';
import { expect, onTestFinished, test, vi } from 'vitest';

const vectors = (name: string): any[] =>
  JSON.parse(readFileSync(`../../test/fixtures/vectors/${name}.json`, 'utf8'));

/** `encode` is applied to each string of the policy and of every query. */
const checksWith = (encode: (text: string) => string) => {
  const encoded = (data: unknown) =>
    JSON.parse(JSON.stringify(data), (_, part) => (typeof part === 'string' ? encode(part) : part));
  return authorizationEngineChecks({
    async create({ policy }) {
      const server = await serveLaravelIam(new MemoryAuthorizationEngine(encoded(policy)));
      const engine = laravelIamEngine({ url: server.url, token: 't' });
      return {
        ...server,
        ...engine,
        check: (query: DecisionQuery) => engine.check(DecisionQuery.fromJSON(encoded(query))),
      };
    },
    offers: ['roles', 'relations', 'denies', 'stepUp'],
    maxAal: 'aal2',
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  });
};

conforms(
  'AuthorizationEngine',
  'a Laravel IAM stand-in, with spaces encoded',
  checksWith((text) => text.replaceAll(' ', '%20')),
);

test('without that encoding, four checks fail, and each because an id that ends in a space is denied', async () => {
  const { results } = await runChecks(checksWith((text) => text));
  expect(results.filter(({ status }) => status === 'failed').map(({ message }) => message)).toEqual(
    Array(4).fill(expect.stringMatching(/\w ", .* to be "allow", got "deny"$/)),
  );
});

test.each(vectors('decisions'))(
  'Laravel IAM’s recorded answer %# is granted: $granted',
  async ({ body, granted }) => {
    const seen: unknown[] = [];
    const { url, stop } = await serve(
      async (sent, request) => (seen.push(request.url, request.headers.authorization, sent), [200, body]),
    );
    onTestFinished(stop);
    const [, asked] = vectors('queries');
    const decision = await laravelIamEngine({ url, token: 't' }).check(DecisionQuery.fromJSON(asked));
    expect([decision.granted, decision.toJSON(), seen]).toEqual([
      granted,
      body.data,
      [
        `/api/iam/v1/decisions/${asked.explain ? 'explain' : 'check'}?organization=${asked.organization}`,
        'Bearer t',
        asked,
      ],
    ]);
  },
);

async function start(options: Partial<LaravelIamOptions> = {}, isLive = (token: string) => token === 't') {
  const [check, onError] = [vi.fn(async () => Decision.allow()), vi.fn()];
  const { url, stop } = await serveLaravelIam(
    { check },
    { clientOf: (token) => (isLive(token) ? { may: ['check', 'explain'] } : undefined) },
  );
  onTestFinished(stop);
  const engine = laravelIamEngine({ url, token: 't', onError, ...options });
  const ask = (more: object = {}) =>
    engine.check(new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view', ...more }));
  return { check, onError, ask };
}

test('a query that is asked again is judged again, so a revocation shows', async () => {
  const { check, ask } = await start();
  expect((await ask()).granted).toBe(true);
  check.mockResolvedValue(Decision.deny());
  expect(await ask()).toMatchObject({ outcome: 'deny', unavailable: false });
});

test('a policy that is older than the query asks for allows nothing', async () => {
  const { check, ask, onError } = await start();
  expect((await ask({ minPolicyVersion: 3 })).granted).toBe(true);
  const stale = { unavailable: true, explanation: ['expected policy version 4 or later, got 3'] };
  expect(await ask({ minPolicyVersion: 4 })).toMatchObject(stale);
  check.mockResolvedValue(Decision.stepUp());
  expect(await ask({ minPolicyVersion: 4 })).toMatchObject(stale);
  expect(onError).toHaveBeenCalledTimes(2);
});

test('only a query with explain uses the route that needs the permission to explain', async () => {
  const { check, ask } = await start();
  await ask();
  await ask({ explain: true });
  expect(check.mock.calls).toMatchObject([[{ explain: false }], [{ explain: true }]]);
});

test('a string with any character that Laravel trims, at either end, is denied without asking', async () => {
  const { check, ask } = await start();
  for (const blank of TRIMMED)
    for (const zone of [`${blank}eu`, `eu${blank}`])
      expect(await ask({ context: { to: [{ zone }] } })).toMatchObject({
        outcome: 'deny',
        explanation: [expect.stringContaining('context.to.0.zone')],
      });
  for (const field of ['permission', 'organizationId', 'applicationKey', 'resource', 'relation'])
    expect((await ask({ [field]: 'a\u200b' })).outcome).toBe('deny');
  expect((await ask({ subject: new SubjectRef('user\u200b', 7) })).outcome).toBe('deny');
  expect(check).not.toHaveBeenCalled();
  expect((await ask({ context: { note: 'a b ❤️' }, properties: { subject: { name: ' a' } } })).granted).toBe(
    true,
  );
});

test('a token is renewed after its 900 seconds, and a callback that hangs is an outage', async () => {
  const clock = new ManualClock();
  const token = vi.fn(async () => String(clock.now() + 900_000));
  const { ask } = await start({ token, timeoutMs: 1000 }, (expiry) => clock.now() < Number(expiry));
  for (const pause of [0, 900_000]) {
    clock.advance(pause);
    expect((await ask()).granted).toBe(true);
  }
  token.mockReturnValue(new Promise(() => null));
  expect(await ask()).toMatchObject({ unavailable: true, explanation: ['Laravel IAM failed: TimeoutError'] });
});
