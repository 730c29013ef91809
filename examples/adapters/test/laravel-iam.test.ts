// Laravel IAM does not run here, so this is a stand-in, and a replay of the PHP's recorded answers.
import { readFileSync } from 'node:fs';
import { Decision, DecisionQuery, SubjectRef } from 'iam-contracts';
import { authorizationEngineChecks } from 'iam-contracts/conformance';
import { ManualClock, MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import { laravelIamEngine, type LaravelIamOptions } from '../src/laravel-iam-engine.js';
import { conforms, timeoutMs } from './support/conforms.js';
import { serve } from './support/http.js';
import { serveLaravelIam } from './support/laravel-iam.js';

const vectors = (name: string): any[] =>
  JSON.parse(readFileSync(`../../test/fixtures/vectors/${name}.json`, 'utf8'));

conforms(
  'AuthorizationEngine',
  'a Laravel IAM stand-in',
  authorizationEngineChecks({
    async create({ policy }) {
      const server = await serveLaravelIam(new MemoryAuthorizationEngine(policy));
      return { ...server, ...laravelIamEngine({ url: server.url, token: 't' }) };
    },
    offers: ['roles', 'relations', 'denies', 'stepUp'],
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  }),
);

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
      [`/api/iam/v1/decisions/${asked.explain ? 'explain' : 'check'}`, 'Bearer t', asked],
    ]);
  },
);

async function start(options: Partial<LaravelIamOptions> = {}, isLive?: (token: string) => boolean) {
  const [check, onError] = [vi.fn(async () => Decision.allow()), vi.fn()];
  const { url, stop } = await serveLaravelIam({ check }, isLive);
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

test('a query with explain gets an explanation', async () => {
  const { ask } = await start();
  expect([(await ask()).explanation, (await ask({ explain: true })).explanation]).toEqual([[], ['because']]);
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
