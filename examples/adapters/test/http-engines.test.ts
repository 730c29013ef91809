// No server that runs here has AuthZEN's search, and Laravel IAM does not run here: these two are stand-ins.
import { readFileSync } from 'node:fs';
import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { authorizationEngineChecks, batchAuthorizationEngineChecks } from 'iam-contracts/conformance';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { authZenEngine } from '../src/authzen-engine.js';
import { cerbosDialect } from '../src/cerbos-dialect.js';
import { laravelIamEngine } from '../src/laravel-iam-engine.js';
import { serveAuthZen } from './support/authzen.js';
import { collect, conforms, timeoutMs } from './support/conforms.js';
import { serve } from './support/http.js';

const vectors = (name: string): any[] =>
  JSON.parse(readFileSync(`../../test/fixtures/vectors/${name}.json`, 'utf8'));
const query = new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view' });
const search = { subjectTypes: ['user', 'group', 'service_account'], resourceTypes: ['order', 'invoice'] };

conforms(
  'BatchAuthorizationEngine',
  'an AuthZEN stand-in',
  batchAuthorizationEngineChecks({
    async create({ policy }) {
      const server = await serveAuthZen(new MemoryAuthorizationEngine(policy));
      return { ...server, ...authZenEngine({ url: server.url, search }) };
    },
    offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  }),
);

conforms(
  'AuthorizationEngine',
  'a Laravel IAM stand-in',
  authorizationEngineChecks({
    async create({ policy }) {
      const engine = new MemoryAuthorizationEngine(policy);
      const server = await serve(async (body) => [
        200,
        { data: await engine.check(DecisionQuery.fromJSON(body)) },
      ]);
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
      ['/api/iam/v1/decisions/check', 'Bearer t', asked],
    ]);
  },
);

test.each<[string, () => Promise<[number, unknown]>]>([
  ['an allow under an error status', async () => [403, { allowed: true, decision: true }]],
  ['an HTML page', async () => [200, '<html>']],
  ['no answer at all', () => new Promise(() => null)],
])('%s is unavailable from both HTTP engines', async (_, answer) => {
  const { url, stop } = await serve(answer);
  onTestFinished(stop);
  for (const engine of [
    laravelIamEngine({ url, token: 't', timeoutMs: 200 }),
    authZenEngine({ url, timeoutMs: 200 }),
  ]) {
    expect(await engine.check(query)).toMatchObject({
      unavailable: true,
      explanation: [expect.stringContaining('failed')],
    });
  }
});

test('a failure does not repeat a credential, and the Cerbos dialect hides no error', async () => {
  const { url, stop } = await serve(async () => [
    200,
    { decision: true, context: { error: { status: 500 } } },
  ]);
  onTestFinished(stop);
  expect((await laravelIamEngine({ url, token: 'secret\nline' }).check(query)).explanation).toEqual([
    'Laravel IAM failed: TypeError',
  ]);
  expect((await authZenEngine({ url, dialect: cerbosDialect() }).check(query)).outcome).toBe('deny');
});

test('a search whose pages never end rejects', async () => {
  const { url, stop } = await serve(async () => [200, { results: [], page: { next_token: 'again' } }]);
  onTestFinished(stop);
  await expect(
    collect(authZenEngine({ url, search }).listResources(query.subject, 'editor')),
  ).rejects.toThrow('repeats a page');
});

test('a failed batch spares the others, but after a time-out nothing more is asked', async () => {
  const answers: ((count: number) => Promise<[number, unknown]>)[] = [
    async () => [500, {}],
    async (count) => [200, { evaluations: Array(count).fill({ decision: true }) }],
    async (count) => [200, { evaluations: Array(count - 1).fill({ decision: true }) }],
    () => new Promise(() => null),
  ];
  let asked = 0;
  const { url, stop } = await serve(({ evaluations }) => answers[asked++]!(evaluations.length));
  onTestFinished(stop);
  const decisions = await authZenEngine({ url }).checkAll(Array(600).fill(query));
  expect(decisions.map(({ granted, unavailable }) => [granted, unavailable])).toEqual(
    Array.from({ length: 600 }, (_, index) => (index >= 100 && index < 200 ? [true, false] : [false, true])),
  );
  expect(asked).toBe(4);
});

test('queries with large contexts are split so that a server takes each batch', async () => {
  const { url, stop } = await serveAuthZen(
    new MemoryAuthorizationEngine({ grants: [{ subject: 'user:7', permission: 'view' }] }),
  );
  onTestFinished(stop);
  const large = new DecisionQuery({ ...query, context: { list: Array(9000).fill(0) } });
  expect(await authZenEngine({ url, timeoutMs }).checkAll(Array(20).fill(large))).toMatchObject(
    Array(20).fill({ granted: true }),
  );
});
