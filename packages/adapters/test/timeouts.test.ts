// A call that has timed out changes nothing later, and costs other calls nothing.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import Redis from 'ioredis';
import { createClient } from 'redis';
import { afterAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ada, EMPTY_TABLES, onPostgres, onRedis, outcomesOf, seed } from './support/members.js';

const [postgres, redis] = [await startPostgres(), await startRedis()];
afterAll(() => Promise.all([postgres.close(), redis.close()]));
beforeEach(() => Promise.all([postgres.pool.query(EMPTY_TABLES), redis.send('FLUSHALL')]));
const patient = { timeoutMs };
const hasty = { timeoutMs: 200 };

describe('on PostgreSQL', () => {
  const rows = async () => (await postgres.dump()).replace(/^(\\|SELECT pg_catalog).*/gm, '');
  const busy = async () =>
    (
      await postgres.pool.query(
        `SELECT FROM pg_stat_activity WHERE application_name = 'store' AND state <> 'idle'`,
      )
    ).rowCount;
  const newPool = (max: number) => postgres.newPool({ max, application_name: 'store' });

  async function hold(sql: string, pool = postgres.pool) {
    const client = await pool.connect();
    await client.query(`BEGIN; ${sql}`);
    let released: Promise<unknown> | undefined;
    const release = () => (released ??= client.query('ROLLBACK').finally(() => client.release()));
    onTestFinished(() => release().then(() => undefined));
    return release;
  }

  test('no call is sent after it has timed out in a full pool', async () => {
    const callAll = await seed(onPostgres(postgres.pool, patient));
    const [pool, before] = [newPool(1), await rows()];
    const release = await hold('', pool);
    expect(await outcomesOf(callAll(onPostgres(pool, hasty)))).toEqual(['TimeoutError']);
    await release();
    await pool.query('SELECT');
    expect(await rows()).toBe(before);
  });

  test('a call that was sent stops waiting on the server when it times out, and changes nothing', async () => {
    const callAll = await seed(onPostgres(postgres.pool, patient));
    const [pool, before] = [newPool(30), await rows()];
    await Promise.all(Array.from({ length: 30 }, () => pool.query('SELECT pg_sleep(0.1)')));
    const release = await hold(EMPTY_TABLES.replace('TRUNCATE', 'LOCK'));
    expect(await outcomesOf(callAll(onPostgres(pool, hasty)))).toEqual(['TimeoutError']);
    await expect.poll(busy, { timeout: 10_000 }).toBe(0);
    await release();
    expect(await rows()).toBe(before);
    await pool.query('SELECT');
  });

  test('a write that reaches a hanging server is not committed when it wakes', async () => {
    const callAll = await seed(onPostgres(postgres.pool, patient));
    const clock = { now: () => 0 };
    const [pool, before] = [newPool(30), await rows()];
    await Promise.all(Array.from({ length: 30 }, () => pool.query('SELECT pg_sleep(0.1)')));
    await postgres.freeze();
    // On this clock, a late record of activity changes nothing.
    const outcomes = await outcomesOf(callAll(onPostgres(pool, { ...hasty, clock })));
    await postgres.thaw();
    await setTimeout(500);
    expect([outcomes, await rows()]).toEqual([['TimeoutError'], before]);
  });

  test('the requests of a session whose row is locked leave the pool to other users', async () => {
    const { sessions } = onPostgres(newPool(5), patient);
    const [locked, other] = [
      await sessions.start(ada, new SessionMeta()),
      await sessions.start(new SubjectRef('user', 8), new SessionMeta()),
    ];
    const release = await hold(`SELECT FROM iam_sessions WHERE subject = 'user:7' FOR UPDATE`);
    const waiting = Array.from({ length: 10 }, () => [
      sessions.resume(locked.id),
      sessions.revokeAllForSubject(ada, 'logout'),
    ]).flat();
    await expect.poll(busy).toBeGreaterThan(1);
    expect(await Promise.race([sessions.resume(other.id), ...waiting])).toMatchObject({
      subject: { id: '8' },
    });
    await release();
    expect(await outcomesOf(waiting)).toEqual(['resolved']);
  });

  test('after an overload, no time goes to the calls that have timed out', async () => {
    const pool = newPool(1);
    const { sessions } = onPostgres(pool, hasty);
    const { id } = await onPostgres(pool, patient).sessions.start(ada, new SessionMeta());
    const client = await pool.connect();
    const query = vi.spyOn(client, 'query');
    await outcomesOf(Array.from({ length: 5000 }, () => sessions.find(id)));
    client.release();
    expect([await onPostgres(pool, patient).sessions.active(id), query.mock.calls.length]).toEqual([true, 1]);
  });

  test('a long wait for a connection fails a call only while others time out there', async () => {
    const pool = newPool(1);
    const { challenges } = onPostgres(pool, { timeoutMs: 2000 });
    async function afterWaiting(ms: number) {
      const release = await hold('', pool);
      return (await Promise.all([outcomesOf([challenges.get('key')]), setTimeout(ms).then(release)]))[0];
    }
    expect(
      [
        await afterWaiting(700),
        await afterWaiting(2500),
        await afterWaiting(700),
        await afterWaiting(0),
      ].flat(),
    ).toEqual(['resolved', 'TimeoutError', 'TimeoutError', 'resolved']);
  });
});

describe('on Redis', () => {
  const clients = {
    connectRedis: () => redis.connect(),
    async 'a client that queues commands'() {
      const client = await createClient({ url: redis.url })
        .on('error', () => null)
        .connect();
      onTestFinished(() => client.destroy());
      return client;
    },
    async ioredis() {
      const client = new Redis(redis.url, { maxRetriesPerRequest: null }).on('error', () => null);
      onTestFinished(() => client.disconnect());
      return client;
    },
  };

  describe.each(Object.entries(clients))('through %s', (_, connect) => {
    test.each([
      ['hung', redis.freeze, redis.thaw],
      ['was down', () => redis.crash().then(() => setTimeout(100)), redis.restart],
    ])('no call that failed while the server %s takes effect later', async (_, stop, start) => {
      const client = await connect();
      const { sessions } = onRedis(client, patient);
      // The server then knows every script.
      await Promise.all((await seed(onRedis(client, patient)))(onRedis(client, patient)));
      await redis.send('FLUSHALL');
      const callAll = await seed(onRedis(client, patient));
      const before = JSON.parse(await redis.dump()).sort();
      await stop();
      const outcomes = [
        await outcomesOf(callAll(onRedis(client, hasty))),
        await outcomesOf(callAll(onRedis(client, hasty))),
      ];
      await start();
      const isBack = () => sessions.find(`${'0'.repeat(32)}.${'0'.repeat(43)}`).catch(String);
      await expect.poll(isBack, { timeout: timeoutMs }).toBeNull();
      await setTimeout(100);
      expect([outcomes.flat().includes('resolved'), JSON.parse(await redis.dump()).sort()]).toEqual([
        false,
        before,
      ]);
    });
  });
});

describe.each([
  ['PostgreSQL', async (options: object) => onPostgres(postgres.newPool({ max: 5 }), options)],
  ['Redis', async (options: object) => onRedis(await redis.connect(), options)],
])('on %s', (_, open) => {
  test.each(['before', 'after'])(
    'an event loop that stalls %s the calls are sent fails none of them',
    async (when) => {
      const callAll = await seed(await open(patient));
      const calls = callAll(await open({ timeoutMs: 2000 }));
      if (when === 'after') await setImmediate();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500);
      expect(await outcomesOf(calls)).toEqual(['resolved']);
    },
  );
});
