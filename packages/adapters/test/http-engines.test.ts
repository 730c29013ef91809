// No real server misbehaves on demand, so these are stand-ins.
import { inspect } from 'node:util';
import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import { laravelIamEngine } from 'iam-contracts-adapters/laravel-iam';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { serve } from 'iam-contracts-test-support/http';
import { expect, onTestFinished, test, vi } from 'vitest';

const query = new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view' });
const search = { subjectTypes: ['user', 'group', 'service_account'], resourceTypes: ['order', 'invoice'] };

test.each<[string, () => Promise<[number, unknown]>]>([
  ['an allow under an error status', async () => [403, { allowed: true, decision: true }]],
  ['an HTML page', async () => [200, '<html>']],
  ['no answer at all', () => new Promise(() => null)],
  ['an allow of 60 MB', async () => [200, `{"allowed":true,"decision":true}${' '.repeat(6e7)}`]],
  ['JSON with no verdict', async () => [200, {}]],
])('%s is unavailable from both HTTP engines, and onError hears of it', async (name, answer) => {
  const { url, stop } = await serve(answer);
  onTestFinished(stop);
  const onError = vi.fn(() => expect.fail());
  const options = { url, onError, timeoutMs: name === 'no answer at all' ? 200 : timeoutMs };
  const decisions = [
    await laravelIamEngine({ ...options, token: 't' }).check(query),
    await authZenEngine(options).check(query),
    ...(await authZenEngine(options).checkAll([query])),
  ];
  expect(decisions).toMatchObject(Array(3).fill({ unavailable: true, explanation: [expect.any(String)] }));
  expect(onError.mock.calls).toEqual(Array(3).fill([expect.any(Error)]));
});

test('a failure does not repeat a credential, and the Cerbos dialect hides no error', async () => {
  const { url, stop } = await serve(async () => [
    200,
    { decision: true, context: { error: { status: 500 } } },
  ]);
  onTestFinished(stop);
  const onError = vi.fn();
  const { explanation } = await laravelIamEngine({ url, token: 'secret\nline', onError }).check(query);
  expect(explanation).toEqual(['Laravel IAM failed: TypeError']);
  expect(inspect(onError.mock.calls)).not.toContain('secret');
  expect((await authZenEngine({ url, dialect: cerbosDialect() }).check(query)).outcome).toBe('deny');
});

test.each([
  ['repeat a token', () => 'again', 'repeats a page'],
  ['go on, empty, for 3,000', (count: number) => (count < 3000 ? `${count}` : ''), 'over 1000 pages'],
])('a search whose pages %s rejects', async (_, tokenOf, message) => {
  let count = 0;
  const { url, stop } = await serve(async () => [
    200,
    { results: [], page: { next_token: tokenOf(++count) } },
  ]);
  onTestFinished(stop);
  await expect(
    collect(authZenEngine({ url, search }).listResources(query.subject, 'editor')),
  ).rejects.toThrow(message);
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

test('a search that is answered with another type rejects, and yields nothing of that page', async () => {
  const results = ['order', 'folder'].map((type) => ({ type, id: '1' }));
  const { url, stop } = await serve(async () => [200, { results }]);
  onTestFinished(stop);
  const engine = authZenEngine({ url, search: { subjectTypes: ['order'], resourceTypes: ['order'] } });
  for (const list of [
    engine.listResources(query.subject, 'editor'),
    engine.listSubjects('editor', 'order', '1'),
  ])
    await expect(list[Symbol.asyncIterator]().next()).rejects.toThrow('a search for order returned folder');
});

/** A server that allows each even subject at one path, and has no other route. */
async function serveOnly(path: string, status = 404) {
  const paths: unknown[] = [];
  const { url, stop } = await serve(async ({ subject }, request) => {
    paths.push(request.url);
    if (request.url !== path) return [status, {}];
    return subject.id === '3' ? [500, {}] : [200, { decision: subject.id % 2 === 0 }];
  });
  onTestFinished(stop);
  return { url, paths };
}
const numbered = Array.from(
  { length: 250 },
  (_, id) => new DecisionQuery({ ...query, subject: new SubjectRef('user', id) }),
);

test.each([404, 405, 501])('when the batch route answers %i, each query is sent alone', async (status) => {
  const { url, paths } = await serveOnly('/access/v1/evaluation', status);
  const decisions = await authZenEngine({ url, timeoutMs }).checkAll(numbered);
  expect(decisions.map(({ granted, unavailable }) => [granted, unavailable])).toEqual(
    numbered.map((_, id) => [id % 2 === 0, id === 3]),
  );
  expect(paths).toHaveLength(numbered.length + 1);
});

test('a URL may end in a slash, and each endpoint may have a URL of its own', async () => {
  const usual = await serveOnly('/access/v1/evaluation');
  expect((await authZenEngine({ url: `${usual.url}/` }).check(numbered[0]!)).granted).toBe(true);

  const { url, paths } = await serveOnly('/decide');
  const endpoints = { evaluation: `${url}/decide`, evaluations: null, 'search/resource': `${url}/find` };
  const engine = authZenEngine({ url, endpoints, search });
  expect(await engine.checkAll(numbered.slice(0, 2))).toMatchObject([{ granted: true }, { granted: false }]);
  await expect(collect(engine.listResources(query.subject, 'editor'))).rejects.toThrow();
  expect(paths).toEqual(['/decide', '/decide', '/find']);
});
