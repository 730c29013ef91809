import { readFileSync } from 'node:fs';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { authZenServer } from 'iam-contracts-authzen-server';
import { startCerbos } from 'iam-contracts-test-support/cerbos';
import { serveFetch } from 'iam-contracts-test-support/http';
import { startRedis } from 'iam-contracts-test-support/redis';
import { freePort } from 'iam-contracts-test-support/server';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { POLICY } from '../src/policy.js';
import { startShop } from './support/shop.js';
import { expectNoIdIn, ORIGIN, visitor } from './support/visitor.js';

type Started<T extends (...args: never[]) => unknown> = Awaited<ReturnType<T>>;

describe('two processes, over a Redis cluster and Cerbos', () => {
  let redis: Started<typeof startRedis>;
  let cerbos: Started<typeof startCerbos>;
  let one: Started<typeof startShop>;
  let two: Started<typeof startShop>;

  beforeAll(async () => {
    redis = await startRedis(3, '--appendonly', 'yes', '--appendfsync', 'always');
    cerbos = await startCerbos(readFileSync('cerbos/order.yaml', 'utf8'));
    const settings = { ORIGIN, REDIS_URL: redis.url, CERBOS_URL: cerbos.url };
    [one, two] = [await startShop(settings), await startShop(settings)];
  });
  beforeEach(() => redis.send('FLUSHALL'));
  afterAll(async () => {
    await Promise.all([one.stop(), two.stop(), redis.close(), cerbos.stop()]);
    expectNoIdIn(one.output() + two.output());
  });

  /** A new browser of a user, at each process. It logs in at the first. */
  async function loggedIn(username?: string) {
    const first = visitor(one.send);
    await first.logIn(username);
    return [first, first.at(two.send)] as const;
  }

  test('a login on one is known to the other', async () => {
    const [[, ada], [, bob]] = [await loggedIn(), await loggedIn('bob')];
    expect(await ada.orders()).toEqual(['1', '2', '3']);
    expect(await bob.orders()).toEqual(['1']);
    expect(
      [await ada.refund(1), await ada.refund(4), await bob.refund(1)].map(({ status }) => status),
    ).toEqual([401, 403, 403]);
  });

  test('a challenge from one is answered on the other, once', async () => {
    const [here, there] = await loggedIn();
    const passkey = await here.addPasskey();
    // With a count of 0, as a synced passkey has, only the challenge itself stops a replay.
    const begun = await here.challenge('/step-up/passkey');
    const proof = passkey.get(begun.options, { count: 0 });
    const answer = (where: typeof here) => where.answer('/step-up/passkey', begun, proof);
    expect([await answer(there), await answer(there), await answer(here)]).toEqual([204, 403, 403]);
    expect((await here.refund()).status).toBe(204);

    const raced = await here.challenge('/step-up/passkey');
    const again = passkey.get(raced.options, { count: 0 });
    const statuses = await Promise.all(
      [here, there, here, there].map((where) => where.answer('/step-up/passkey', raced, again)),
    );
    // A late one has the id that the winner replaced.
    expect(statuses.filter((status) => status !== 401 && status !== 403)).toEqual([204]);
  });

  test('a device logged out on one is dead on the other', async () => {
    const [[, phone], [laptop]] = [await loggedIn(), await loggedIn()];
    expect((await phone.get('/orders')).status).toBe(200);
    await laptop.post((await laptop.logouts())[0]!);
    expect([(await phone.get('/orders')).status, (await laptop.get('/orders')).status]).toEqual([401, 200]);
  });

  test('of 200 guesses raced over both, ten are judged', async () => {
    const both = await loggedIn();
    const code = await both[0].addApp();
    const open = [];
    while (open.length < 40) open.push(await both[open.length % 2]!.challenge('/step-up/totp'));
    // Judging a code reads the subject's factors, and nothing else in an answer does.
    await redis.send('CONFIG', 'RESETSTAT');
    const spent = await code();
    const guesses = open.flatMap((begun) =>
      [0, 1, 0, 1, 0].map((at) =>
        both[at]!.answer('/step-up/totp', begun, {
          code: `${(Number(spent.code) + 1) % 1e6}`.padStart(6, '0'),
        }),
      ),
    );
    // On a busy machine, a guess may also meet the time-out of Redis.
    const statuses = await Promise.all(guesses);
    expect(statuses.filter((status) => ![403, 429, 503].includes(status))).toEqual([]);
    const judged = Number(
      /cmdstat_lrange:calls=(\d+)/.exec((await redis.send('INFO', 'commandstats')).join())?.[1] ?? 0,
    );
    expect(judged).toBeLessThanOrEqual(10);
    if (!statuses.includes(503))
      expect([judged, (await both[1].post('/step-up/totp')).status]).toEqual([10, 429]);
  });

  test('while Redis hangs, every request is a 503, and nobody is logged out or let in', async () => {
    const [ada] = await loggedIn();
    const passkey = await ada.addPasskey();
    const begun = await ada.challenge('/step-up/passkey');
    await redis.freeze();
    const answers = await Promise.all([
      ada.get('/orders'),
      ada.refund(2),
      ada.post('/step-up/passkey/answer', { id: begun.id, payload: passkey.get(begun.options) }),
      visitor(two.send).logIn(),
      ada.logIn(),
    ]).finally(redis.thaw);
    expect(answers.map(({ status, headers }) => [status, headers.get('set-cookie')])).toEqual(
      Array(5).fill([503, null]),
    );
    expect(one.output()).toContain('Redis timed out');
    expect([(await ada.get('/orders')).status, (await ada.refund(2)).json.methods]).toEqual([
      200,
      ['passkey', 'recovery'],
    ]);
  });

  test('while Cerbos hangs, the orders are a 503, and nothing is refunded', async () => {
    const [ada] = await loggedIn();
    await ada.stepUp(await ada.addPasskey());
    await cerbos.freeze();
    const answers = await Promise.all([ada.get('/orders'), ada.refund(3), ada.get('/devices')]).finally(
      cerbos.thaw,
    );
    expect(answers.map(({ status }) => status)).toEqual([503, 503, 200]);
    expect(one.output()).toContain('the AuthZEN server failed: TimeoutError');
    expect((await ada.refund(3)).status).toBe(204);
  });

  test('while the cluster is down both answer 503, and after its restart a login and a logout still hold', async () => {
    const [[stolen], both] = [await loggedIn(), await loggedIn()];
    await both[0].post((await both[0].logouts())[0]!);
    await redis.crash();
    for (const ada of [...both, stolen]) expect((await ada.get('/orders')).status).toBe(503);
    await redis.restart();
    for (const ada of both)
      await expect
        .poll(async () => (await ada.get('/orders')).status, { timeout: 30_000, interval: 200 })
        .toBe(200);
    expect((await stolen.get('/orders')).status).toBe(401);
  });
});

test('on one Redis and a plain AuthZEN server, a refund works until either is gone', async () => {
  const token = crypto.randomUUID();
  const server = authZenServer({
    engine: new MemoryAuthorizationEngine(POLICY),
    url: 'https://pdp.example.test',
    tokens: [token],
  });
  const [redis, engine] = [await startRedis(), await serveFetch(server.fetch)];
  const shop = await startShop({
    ORIGIN,
    REDIS_URL: redis.url,
    AUTHZEN_URL: engine.url,
    AUTHZEN_TOKEN: token,
  });
  onTestFinished(() => Promise.all([shop.stop(), redis.close()]).then(engine.stop));
  const ada = visitor(shop.send);
  await ada.logIn();
  await ada.stepUp(await ada.addPasskey());
  const statuses = async (order: number) =>
    [await ada.refund(order), await ada.get('/orders'), await ada.get('/devices')].map(
      ({ status }) => status,
    );
  expect(await statuses(1)).toEqual([204, 200, 200]);
  engine.stop();
  expect(await statuses(2)).toEqual([503, 503, 200]);
  await redis.stop();
  expect(await statuses(2)).toEqual([503, 503, 503]);
  expectNoIdIn(shop.output());
});

test.each([
  ['REDIS_URL', 'redis://user:hunter2@127.0.0.1:', 'Redis'],
  ['DATABASE_URL', 'postgres://user:hunter2@127.0.0.1:', 'PostgreSQL'],
])('when nothing listens at %s, the shop says so in one line', async (variable, start, server) => {
  await expect(startShop({ [variable]: start + (await freePort()) })).rejects.toThrow(
    new RegExp(
      `did not start:\\nThe shop cannot start: ${server} at ${variable} cannot be used \\(connect ECONNREFUSED [\\d.:]+\\)\\.\\n$`,
    ),
  );
});

test.each([
  ['REDIS_URL', 'redis://127.0.0.1:', ''],
  ['DATABASE_URL', 'postgres://127.0.0.1:', ''],
  ['DATABASE_URL', 'postgres://127.0.0.1:', 'hunter2'],
])('with %s (%s) and the master key %j, the shop does not start', async (variable, start, MASTER_KEY) => {
  await expect(startShop({ [variable]: start + (await freePort()), MASTER_KEY })).rejects.toThrow(
    /cannot start: MASTER_KEY must be .* "openssl rand -base64 32"/,
  );
});
