import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { connectRedis, redisSessionStore } from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startRedis } from 'iam-contracts-test-support/redis';
import { expect, onTestFinished, test, vi } from 'vitest';

const ada = new SubjectRef('user', 7);

async function start(size: number, ...settings: string[]) {
  const server = await startRedis(size, ...settings);
  onTestFinished(server.close);
  return server;
}

async function connect(...args: Parameters<typeof connectRedis>) {
  const redis = await connectRedis(...args);
  onTestFinished(redis.destroy);
  return redis;
}

test('when a master hangs, its replica serves every session, and the master revives none when it wakes', async () => {
  const server = await start(6, '--cluster-node-timeout', '2000', '--repl-diskless-sync-delay', '0');
  const sessions = redisSessionStore({ prefix: 'iam:', redis: await server.connect(), timeoutMs: 500 });
  const patient = redisSessionStore({ prefix: 'iam:', redis: await server.connect(), timeoutMs });
  const all = await Promise.all(
    Array.from({ length: 30 }, (_, id) => patient.start(new SubjectRef('user', id), new SessionMeta())),
  );
  const live = async () =>
    (await Promise.all(all.map(({ id }) => sessions.active(id)))).filter(Boolean).length;
  const copies = async () => (await server.send('DBSIZE')).reduce((sum, count) => sum + count);
  // Each session has two keys, on a master and on its replica.
  await expect.poll(copies, { timeout: timeoutMs }).toBe(all.length * 4);

  // This is the server that the clients were first given.
  const master = server.nodes[0]!;
  await master.freeze();
  const frozenAt = Date.now();
  expect(await live()).toBeLessThan(all.length);
  await expect.poll(live, { timeout: timeoutMs }).toBe(all.length);
  process.stdout.write(`Every session was served ${Date.now() - frozenAt} ms after the master hung.\n`);

  for (const { id } of all) await sessions.revokeSession(id, 'logout');
  const inFlight = live();
  master.thaw();
  expect([await inFlight, await live()]).toEqual([0, 0]);
});

test('when a master crashes, its replica serves every session', async () => {
  const server = await start(6, '--cluster-node-timeout', '1000', '--repl-diskless-sync-delay', '0');
  const sessions = redisSessionStore({ prefix: 'iam:', redis: await server.connect() });
  const all = await Promise.all(
    Array.from({ length: 30 }, (_, id) => sessions.start(new SubjectRef('user', id), new SessionMeta())),
  );
  const copies = async () => (await server.send('DBSIZE')).reduce((sum, count) => sum + count);
  await expect.poll(copies, { timeout: timeoutMs }).toBe(all.length * 4);
  await server.nodes[0]!.crash();
  const live = async () =>
    (await Promise.all(all.map(({ id }) => sessions.active(id)))).filter(Boolean).length;
  await expect.poll(live, { timeout: timeoutMs }).toBe(all.length);
});

test('a client recovers after a single server has hung', async () => {
  const server = await start(1);
  const options = { prefix: 'iam:', redis: await server.connect(), timeoutMs };
  const { id } = await redisSessionStore(options).start(ada, new SessionMeta());
  await server.freeze();
  for (let call = 0; call < 3; call++)
    await expect(redisSessionStore({ ...options, timeoutMs: 100 }).find(id)).rejects.toThrow('timed out');
  await server.thaw();
  expect(await redisSessionStore(options).active(id)).toBe(true);
});

test('connecting to a server that hangs rejects', async () => {
  const server = await start(1);
  await server.freeze();
  await expect(connectRedis(server.url, vi.fn(), { connectTimeoutMs: 200 })).rejects.toThrow('timed out');
});

test('a member of the cluster that is down is reported, and does not stop the start', async () => {
  const server = await start(3);
  await server.nodes[2]!.crash();
  const onError = vi.fn();
  await connect(server.url, onError);
  await expect
    .poll(() => onError.mock.calls[0], { timeout: timeoutMs })
    .toMatchObject([{ code: 'ECONNREFUSED' }]);
});

test.each([1, 3])('a user without the dangerous commands can use %i server(s)', async (size) => {
  const server = await start(size);
  await server.send('ACL', 'SETUSER', 'shop', 'on', '>p@ss', '~*', '+@all', '-@dangerous', '+cluster|slots');
  await server.send('ACL', 'SETUSER', 'default', 'off');
  const redis = await connect(server.url.replace('//', '//shop:p%40ss@'), vi.fn());
  const sessions = redisSessionStore({ prefix: 'iam:', redis, timeoutMs });
  for (let id = 0; id < 10; id++)
    expect(
      await sessions.active((await sessions.start(new SubjectRef('user', id), new SessionMeta())).id),
    ).toBe(true);
});

test('a TLS connection names its host', async () => {
  const SNICallback = vi.fn((_: string, done: (error: Error) => void) => done(new Error('no certificate')));
  const server = createServer({ SNICallback }).listen(0, 'localhost');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const url = `rediss://localhost:${(server.address() as AddressInfo).port}`;
  await expect(connectRedis(url, vi.fn())).rejects.toThrow();
  expect(SNICallback).toHaveBeenCalledWith('localhost', expect.anything());
});

test('a process whose clock is behind does not revive an expired session', async () => {
  const sessions = redisSessionStore({ prefix: 'iam:', redis: await (await start(1)).connect(), timeoutMs });
  const session = await sessions.start(ada, new SessionMeta({ idleTimeout: 1 }));
  await setTimeout(1100);
  const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - 5000);
  onTestFinished(() => now.mockRestore());
  await sessions.touch(session);
  expect(await sessions.active(session.id)).toBe(false);
});
