import { ContractError, Decision, DecisionQuery, ResourceRef, SubjectRef } from 'iam-contracts';
import { batchAuthorizationEngineChecks } from 'iam-contracts/conformance';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { authZenEngine } from 'iam-contracts-adapters/authzen';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { AuthZenServerOptions } from '../src/server.js';
import { serveAuthZen } from './serve.js';

const query = new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'view' });
const search = { subjectTypes: ['user', 'group', 'service_account'], resourceTypes: ['order', 'invoice'] };

conforms(
  'BatchAuthorizationEngine',
  'the example AuthZEN server',
  batchAuthorizationEngineChecks({
    async create({ policy }) {
      const server = await serveAuthZen(new MemoryAuthorizationEngine(policy));
      return { ...server, ...authZenEngine({ url: server.url, headers: server.headers, search }) };
    },
    offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
    breakBackend: (engine) => engine.stop(),
    dispose: (engine) => engine.stop(),
    timeoutMs,
  }),
);

test('queries with large contexts are split so that a server takes each batch', async () => {
  const { url, headers, stop } = await serveAuthZen(
    new MemoryAuthorizationEngine({ grants: [{ subject: 'user:7', permission: 'view' }] }),
  );
  onTestFinished(stop);
  const large = new DecisionQuery({ ...query, context: { list: Array(9000).fill(0) } });
  expect(await authZenEngine({ url, headers, timeoutMs }).checkAll(Array(20).fill(large))).toMatchObject(
    Array(20).fill({ granted: true }),
  );
});

const user = (id: number, properties = {}) => ({ type: 'user', id: `${id}`, properties });
const order = (id: number, properties = {}) => ({ ...user(id, properties), type: 'order' });
const ASKED = { subject: user(7), action: { name: 'view' }, resource: order(1) };

/** User 7 may view, and edits orders 1 and 2, but not the second. A locked order is refused to all. */
async function start(options: Partial<AuthZenServerOptions> = {}) {
  const memory = new MemoryAuthorizationEngine({
    grants: ['view', 'refund'].map((permission) => ({ subject: 'user:7', permission })),
    relations: ['order:1', 'order:2', 'invoice:1'].map((resource) => ({
      subject: 'user:7',
      relation: 'editor',
      resource,
    })),
    denies: [{ subject: 'user:7', permission: 'editor', resource: 'order:2' }],
    requiredAal: { refund: 'aal2' },
  });
  const check = async (asked: DecisionQuery) =>
    asked.properties.resource.locked === true || asked.context.night === true
      ? Decision.deny()
      : memory.check(asked);
  const engine = {
    ...memory,
    check,
    checkAll: (queries: readonly DecisionQuery[]) => Promise.all(queries.map(check)),
  };
  const server = await serveAuthZen(engine, { actions: ['view', 'refund', 'wipe'], ...options });
  onTestFinished(server.stop);
  const post = (route: string, body: unknown, headers = {}) =>
    fetch(`${server.url}/access/v1/${route}`, {
      method: 'POST',
      headers: {
        ...server.headers,
        'content-type': 'application/json; charset=utf-8',
        'x-request-id': 'r1',
        ...headers,
      },
      body:
        typeof body === 'string' || body instanceof ReadableStream || body instanceof Buffer
          ? body
          : JSON.stringify(body),
      duplex: 'half',
    });
  const ask = async (route: string, body: object): Promise<any> => (await post(route, body)).json();
  const found = async (kind: string, body: object) =>
    (await ask(`search/${kind}`, { ...ASKED, ...body })).results.map(({ id, name }: any) => id ?? name);
  return { ...server, memory, post, ask, found };
}

test.each(['evaluation', 'evaluations', 'search/subject', 'search/resource', 'search/action'])(
  '%s refuses what is due, and echoes the request’s id each time',
  async (route) => {
    const { post } = await start();
    const huge = JSON.stringify({ ...ASKED, padding: 'x'.repeat(2 ** 20) });
    const cases: [number, unknown, object?][] = [
      [200, ASKED],
      [401, ASKED, { authorization: 'Bearer wrong' }],
      [401, '{', { authorization: '' }],
      [401, ASKED, { authorization: 'Basic YTpi' }],
      [401, ASKED, { authorization: 'Bearer a b' }],
      [400, ASKED, { 'content-type': 'application/jsonp' }],
      [400, ASKED, { 'content-type': 'text/plain' }],
      [400, ''],
      [400, 'null'],
      [400, Buffer.from(JSON.stringify({ ...ASKED, context: { a: 'é' } }), 'latin1')],
      [400, { ...ASKED, subject: '7' }],
      [413, huge],
      [413, new Blob([huge]).stream()],
    ];
    for (const [status, body, headers] of cases) {
      const response = await post(route, body, { connection: 'close', ...headers });
      expect([response.status, response.headers.get('x-request-id')]).toEqual([status, 'r1']);
    }
  },
);

test('our client’s properties reach the engine, and a client without the token gets no decision', async () => {
  const { url, headers } = await start();
  const locked = new DecisionQuery({ ...query, properties: { resource: { locked: true } } });
  const engine = authZenEngine({ url, headers });
  expect(
    [await engine.check(locked), ...(await engine.checkAll([query, locked]))].map(({ outcome }) => outcome),
  ).toEqual(['deny', 'allow', 'deny']);
  expect((await authZenEngine({ url }).check(query)).unavailable).toBe(true);
});

test('a bad item is false, but a part that neither it nor the defaults have is HTTP 400', async () => {
  const { ask, post } = await start();
  const { evaluations } = await ask('evaluations', {
    ...ASKED,
    evaluations: [{}, { resource: { type: 'order' } }, null],
  });
  expect(evaluations.map(({ decision }: any) => decision)).toEqual([true, false, false]);
  const response = await post('evaluations', { ...ASKED, resource: undefined, evaluations: [ASKED, {}] });
  expect([response.status, await response.text()]).toEqual([
    400,
    expect.stringContaining('evaluations.1.resource'),
  ]);
});

test('a search gives just what evaluates to a permit, under its level, context and properties', async () => {
  const { ask, found } = await start();
  const action = { name: 'editor' };
  const decisions = [1, 2].map(
    async (id) => (await ask('evaluation', { ...ASKED, action, resource: order(id) })).decision,
  );
  expect([await Promise.all(decisions), await found('resource', { action })]).toEqual([[true, false], ['1']]);
  expect([
    await found('subject', { action }),
    await found('subject', { action, resource: order(2) }),
  ]).toEqual([['7'], []]);
  expect([
    await found('action', {}),
    await found('action', { subject: user(7, { iam: { current_aal: 'aal2' } }) }),
  ]).toEqual([
    ['editor', 'view'],
    ['editor', 'refund', 'view'],
  ]);
  for (const kind of ['subject', 'resource', 'action'])
    for (const more of [{ resource: order(1, { locked: true }) }, { context: { night: true } }])
      expect(await found(kind, { action, ...more })).toEqual([]);
  expect(await found('subject', { action, subject: { type: 'urn:ship' } })).toEqual([]);
});

test('pages are full, hold each result once, and skip none when an earlier one goes', async () => {
  const all = Array.from({ length: 250 }, (_, id) => new ResourceRef('order', id));
  const { ask } = await start({ resources: () => [...all, ...all] });
  const [ids, sizes] = [all.map(({ id }) => id).sort(), [] as number[]];
  let [token, seen] = ['', [] as string[]];
  do {
    const { results, page } = await ask('search/resource', { ...ASKED, page: { token, limit: 500 } });
    [token, seen] = [page.next_token, [...seen, ...results.map(({ id }: any) => id)]];
    sizes.push(results.length);
    all.shift();
  } while (token !== '');
  expect([seen, sizes]).toEqual([ids, [100, 100, 50]]);
  const tokens = [0, 1, 2].map(
    async (limit) => (await ask('search/action', { ...ASKED, page: { limit } })).page.next_token,
  );
  expect((await Promise.all(tokens)).map(Boolean)).toEqual([false, true, false]);
});

test('a search of 10,000 candidates lists them once, shares its context, and checks at most 1,000 for a page', async () => {
  const all = Array.from({ length: 10_000 }, (_, id) => new ResourceRef('order', id));
  const [resources, contexts, checks] = [vi.fn(() => all), new Set(), [] as number[]];
  async function checkAll(queries: readonly DecisionQuery[]) {
    checks.push(checks.pop()! + queries.length);
    for (const { context } of queries) contexts.add(context);
    return queries.map(({ resource }) =>
      String(resource).endsWith('999') ? Decision.allow() : Decision.deny(),
    );
  }
  const { ask } = await start({ resources, engine: { ...new MemoryAuthorizationEngine(), checkAll } });
  const [context, seen] = [{ list: Array(6000).fill(1234) }, [] as string[]];
  let token = '';
  do {
    checks.push(0);
    const { results, page } = await ask('search/resource', { ...ASKED, context, page: { token } });
    seen.push(...results.map(({ id }: any) => id));
    token = page.next_token;
  } while (token !== '');
  expect(seen).toEqual(
    all
      .map(({ id }) => id)
      .filter((id) => id.endsWith('999'))
      .sort(),
  );
  expect([checks, contexts.size, resources.mock.calls.length]).toEqual([Array(10).fill(1000), 10, 1]);
});

test('another process continues a search, and each page asks the engine anew', async () => {
  const [one, two] = [await start(), await start()];
  const { next_token: token } = (await one.ask('search/action', { ...ASKED, page: { limit: 1 } })).page;
  expect(await two.found('action', { page: { token } })).toEqual(['view']);
  one.memory.breakBackend();
  expect((await one.post('search/action', { ...ASKED, page: { token } })).status).toBe(503);
});

test('a search with endless candidates fails, and onError is told why', async () => {
  const onError = vi.fn();
  const { post } = await start({
    onError,
    *resources() {
      for (let id = 0; ; id++) yield new ResourceRef('order', id);
    },
  });
  expect([(await post('search/resource', ASKED)).status, String(onError.mock.calls)]).toEqual([
    503,
    expect.stringContaining('over 100000 candidates'),
  ]);
});

test('a page token that the server did not write is HTTP 400', async () => {
  const { ask, post } = await start();
  const { next_token } = (await ask('search/action', { ...ASKED, page: { limit: 1 } })).page;
  const statuses = [next_token, 'zzz', '>zzz', next_token.slice(1), `${next_token}A`].map(
    async (token) => (await post('search/action', { ...ASKED, page: { token } })).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 400, 400, 400, 400]);
});

test('an outage is never a shorter list or the client’s fault', async () => {
  const onError = vi.fn();
  const { memory, post, ask } = await start({ onError, resources: () => [new ResourceRef('order', '')] });
  memory.breakBackend();
  for (const kind of ['subject', 'resource', 'action'])
    expect((await post(`search/${kind}`, ASKED)).status).toBe(503);
  expect(onError).toHaveBeenCalledTimes(3);
  for (const route of ['evaluation', 'evaluations'])
    expect(await ask(route, ASKED)).toMatchObject({ decision: false, context: { error: { status: 503 } } });
  expect(onError).toHaveBeenCalledTimes(5);
});

test('a search that the engine does not offer is HTTP 501', async () => {
  const { post } = await start({
    subjects() {
      throw new ContractError('unsupported', 'no lists');
    },
  });
  expect((await post('search/subject', ASKED)).status).toBe(501);
});

test.each(['', '/acme'])(
  'the metadata of a server at "%s" needs no token, and names routes that answer',
  async (path) => {
    const origin = 'https://pdp.example.test';
    const { url, headers } = await start({ url: origin + path });
    const { policy_decision_point, ...routes } = (await (
      await fetch(`${url}/.well-known/authzen-configuration${path}`)
    ).json()) as Record<string, string>;
    const request = {
      method: 'POST',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(ASKED),
    };
    const statuses = Object.values(routes).map(
      async (route) => (await fetch(url + route.slice(origin.length), request)).status,
    );
    expect([policy_decision_point, await Promise.all(statuses)]).toEqual([origin + path, Array(5).fill(200)]);
  },
);
