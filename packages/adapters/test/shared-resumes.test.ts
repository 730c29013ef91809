// The requests of one moment share a round trip, and none of them is the worse for it.
import { setTimeout } from 'node:timers/promises';
import { SessionMeta, SubjectRef, type RotatingSessionStore } from 'iam-contracts';
import { ManualClock } from 'iam-contracts/testing';
import { postgresSessionStore } from 'iam-contracts-adapters/postgres';
import { redisSessionStore } from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';

const [postgres, redis, cluster] = [await startPostgres(), await startRedis(), await startRedis(3)];
afterAll(() => Promise.all([postgres.close(), redis.close(), cluster.close()]));

let sent = 0;
const clock = new ManualClock();
const options = { clock, timeoutMs, onError: () => null };
const pool = postgres.newPool().on('connect', (client) => {
  const query = client.query.bind(client) as any;
  client.query = ((...args: unknown[]) => (sent++, query(...args))) as any;
});
async function onRedis(server: typeof redis) {
  const client = await server.connect();
  return redisSessionStore({
    ...options,
    prefix: 'iam:',
    redis: { eval: (...args) => (sent++, client.eval(...args)) },
  });
}
const STORES = {
  PostgreSQL: postgresSessionStore(pool, options),
  'PostgreSQL, prepared': postgresSessionStore(pool, { ...options, prepare: true }),
  Redis: await onRedis(redis),
  'a Redis cluster': await onRedis(cluster),
};

const logIn = (sessions: RotatingSessionStore, count: number, meta = new SessionMeta()) =>
  Promise.all(
    Array.from(
      { length: count },
      async (_, id) => (await sessions.start(new SubjectRef('user', id), meta)).id,
    ),
  );
const owners = (sessions: RotatingSessionStore, ids: string[]) =>
  Promise.all(
    ids.map((id) =>
      sessions.resume(id).then(
        (info) => info?.subject.id ?? null,
        () => 'rejected',
      ),
    ),
  );

describe.each(Object.entries(STORES))('on %s', (name, sessions) => {
  test('each of 150 requests gets its own session, which is touched, in few round trips', async () => {
    const ids = await logIn(sessions, 150);
    for (const round of [1, 2]) {
      clock.advance(1000);
      sent = 0;
      expect(await owners(sessions, ids)).toEqual(ids.map((_, index) => String(index)));
      // The first request goes ahead, until the process is known to be busy. A cluster refuses the first batches.
      expect(sent).toBe(name.includes('cluster') ? [152, 150][round - 1] : [3, 2][round - 1]);
      const times = await Promise.all(
        ids.map(async (id) => (await sessions.find(id))!.lastActiveAt.getTime()),
      );
      expect(new Set(times)).toEqual(new Set([clock.now()]));
    }
  });

  test('a session that was revoked, replaced or has expired is not served beside live ones', async () => {
    const [[a, b, revoked, replaced], [expired]] = [
      await logIn(sessions, 4),
      await logIn(sessions, 1, new SessionMeta({ idleTimeout: 1 })),
    ];
    await sessions.revokeSession(revoked!, 'logout');
    const rotated = (await sessions.rotate(replaced!))!.id;
    clock.advance(1000);
    const ids = [a!, revoked!, b!, replaced!, expired!, rotated, b!];
    expect(await owners(sessions, ids)).toEqual(['0', null, '1', null, null, '3', '1']);
    expect(await sessions.find(expired!)).toBeNull();
  });
});

test('on PostgreSQL, a locked row holds up only its own request', async () => {
  const sessions = STORES.PostgreSQL;
  const [first, locked, ...others] = await logIn(sessions, 5);
  const blocker = await postgres.pool.connect();
  onTestFinished(() => blocker.release());
  await blocker.query('BEGIN');
  await blocker.query('DELETE FROM iam_sessions WHERE handle = $1', [(await sessions.find(locked!))!.handle]);
  const [, waiting, rest] = [
    owners(sessions, [first!]),
    owners(sessions, [locked!]),
    owners(sessions, others),
  ];
  expect(await rest).toEqual(['2', '3', '4']);
  await blocker.query('COMMIT');
  expect(await waiting).toEqual([null]);
});

test('a row that makes its statement fail, or a key of the wrong type, fails only its own request', async () => {
  const [inPostgres, inRedis] = [await logIn(STORES.PostgreSQL, 4), await logIn(STORES.Redis, 4)];
  await postgres.pool.query(`UPDATE iam_sessions SET idle_timeout = '1000000 years' WHERE handle = $1`, [
    (await STORES.PostgreSQL.find(inPostgres[2]!))!.handle,
  ]);
  await redis.send('SET', `iam:sessions:{${inRedis[2]!.slice(0, 32)}}`, 'text');
  expect([await owners(STORES.PostgreSQL, inPostgres), await owners(STORES.Redis, inRedis)]).toEqual(
    Array(2).fill(['0', '1', 'rejected', '3']),
  );
});

test('on PostgreSQL, activity does not wait for the disk, and the next write on its connection does', async () => {
  const own = postgres.newPool({ max: 1 });
  const sessions = postgresSessionStore(own, options);
  const ids = await logIn(sessions, 3);
  await own.query(`
    CREATE TEMPORARY TABLE commits (setting text);
    CREATE FUNCTION pg_temp.note() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN INSERT INTO commits VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
    CREATE CONSTRAINT TRIGGER note AFTER UPDATE ON iam_sessions INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION pg_temp.note()`);
  await owners(sessions, ids);
  expect(
    (await own.query(`SELECT setting, current_setting('synchronous_commit') AS after FROM commits`)).rows,
  ).toEqual(Array(3).fill({ setting: 'off', after: 'on' }));
});

test('a stall of the event loop before a request is sent takes none of its time', async () => {
  const client = await redis.connect();
  const slow = {
    eval: (...args: Parameters<typeof client.eval>) => setTimeout(250).then(() => client.eval(...args)),
  };
  const sessions = redisSessionStore({ redis: slow, prefix: 'iam:', timeoutMs: 1000 });
  const answers = owners(sessions, await logIn(sessions, 2));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
  expect(await answers).toEqual(['0', '1']);
});
