// No server that runs here has AuthZEN's search, and Laravel IAM does not run here: these two are stand-ins.
import { readFileSync } from 'node:fs';
import { DecisionQuery, SubjectRef, type AuthorizationEngine } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { authorizationEngineChecks } from 'iam-contracts/conformance';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { authZenEngine } from '../src/authzen-engine.js';
import { cerbosDialect } from '../src/cerbos-dialect.js';
import { laravelIamEngine } from '../src/laravel-iam-engine.js';
import { collect, conforms, timeoutMs } from './support/conforms.js';
import { serve } from './support/http.js';

const vectors = (name: string): any[] =>
  JSON.parse(readFileSync(`../../test/fixtures/vectors/${name}.json`, 'utf8'));
const query = new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view' });
const search = { subjectTypes: ['user', 'group', 'service_account'], resourceTypes: ['order', 'invoice'] };

async function pageOf(list: AsyncIterable<any>, type: string, token: string | null | undefined) {
  const [all, from] = [(await collect(list)).filter((ref) => ref.type === type), Number(token)];
  return authzen.toSearchResponse({
    results: all.slice(from, from + 50),
    nextToken: from + 50 < all.length ? `${from + 50}` : null,
  });
}

async function answerAuthZen(engine: AuthorizationEngine, route: string | undefined, body: unknown) {
  if (route === '/access/v1/evaluation')
    return authzen.toEvaluationResponse(await engine.check(authzen.fromEvaluationRequest(body)));
  if (route === '/access/v1/search/subject') {
    const { relation, resource, subjectType, organizationId, pageToken } =
      authzen.fromSubjectSearchRequest(body);
    return pageOf(
      engine.listSubjects(relation, resource.type, resource.id, { organizationId }),
      subjectType,
      pageToken,
    );
  }
  const { subject, relation, resourceType, organizationId, pageToken } =
    authzen.fromResourceSearchRequest(body);
  return pageOf(engine.listResources(subject, relation, { organizationId }), resourceType, pageToken);
}

conforms(
  'AuthorizationEngine',
  'an AuthZEN stand-in',
  authorizationEngineChecks({
    async create({ policy }) {
      const engine = new MemoryAuthorizationEngine(policy);
      const server = await serve(async (body, { url }) => [200, await answerAuthZen(engine, url, body)]);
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
])('%s is a deny from both HTTP engines', async (_, answer) => {
  const { url, stop } = await serve(answer);
  onTestFinished(stop);
  for (const engine of [
    laravelIamEngine({ url, token: 't', timeoutMs: 200 }),
    authZenEngine({ url, timeoutMs: 200 }),
  ]) {
    expect(await engine.check(query)).toMatchObject({
      outcome: 'deny',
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
