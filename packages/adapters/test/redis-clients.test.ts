// The clients, users and servers that an application may already have.
import { readFileSync } from 'node:fs';
import { SessionMeta } from 'iam-contracts';
import { connectRedis, type RedisClient } from 'iam-contracts-adapters/redis';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startRedis, startRedisPair, startSentinel } from 'iam-contracts-test-support/redis';
import { createClient, createSentinel, RESP_TYPES } from 'redis';
import { afterAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { begin, newCipher, withEnrolment } from './support/enrol.js';
import { ada, factor, onRedis, outcomesOf, seed, type Stores } from './support/members.js';
import { codeOf } from './support/totp.js';

const server = await startRedis();
const own = await createClient({ url: server.url }).connect();
afterAll(() => (own.destroy(), server.close()));
beforeEach(() => server.send('FLUSHALL'));
const options = { timeoutMs };

async function connect(url: string) {
  const redis = await connectRedis(url, vi.fn());
  onTestFinished(redis.destroy);
  return redis;
}

/** Uses a reply of each kind. */
async function expectToWork({ sessions, challenges, factors }: Stores) {
  const { id } = await sessions.start(ada, new SessionMeta({ organizationId: 'Zoë' }));
  await challenges.put('key', 'Zoë', 4e12);
  expect([
    await collect(sessions.describeForSubject(ada)),
    [await challenges.get('key'), await challenges.increment('count', 4e12), await challenges.delete('key')],
    [await factors.add(ada, factor('a'), 0), await factors.list(ada), await factors.remove(ada, 'a')],
  ]).toMatchObject([[{ meta: { organizationId: 'Zoë' } }], ['Zoë', 1, true], [true, [factor('a')], true]]);
  await sessions.revokeSession(id, 'logout');
  expect(await sessions.find(id)).toBeNull();
}

test('a client with callbacks is refused, and every call rejects on a reply that is not the script’s', async () => {
  expect(() => onRedis(own.legacy() as any, options)).toThrow('legacy()');
  const callAll = await seed(onRedis(own, options));
  for (const reply of [undefined, null, 1, 'QUEUED', []])
    expect(await outcomesOf(callAll(onRedis({ eval: async () => reply }, options)))).toEqual(['Error']);
});

test('a client with a type mapping works', async () => {
  const mapping = { [RESP_TYPES.BLOB_STRING]: Buffer, [RESP_TYPES.NUMBER]: String };
  await expectToWork(onRedis(own.withTypeMapping(mapping), options));
});

test('a database is chosen by the URL’s path', async () => {
  await onRedis(await connect(`${server.url}/3`), options).sessions.start(ada, new SessionMeta());
  expect(await own.info('keyspace')).toMatch(/Keyspace\s+db3:keys=2\b[^\n]*\n$/);
  await expect(connect(`${server.url}?db=3`)).rejects.toThrow('redis://host/3');
});

test('connectRedis refuses a Sentinel, and the client that it names works', async () => {
  const sentinel = await startSentinel(server.nodes[0]!.port);
  onTestFinished(sentinel.stop);
  await expect(connect(sentinel.url)).rejects.toThrow('createSentinel');
  const client = createSentinel({
    name: 'primary',
    sentinelRootNodes: [{ host: '127.0.0.1', port: sentinel.port }],
  });
  await client.on('error', () => null).connect();
  onTestFinished(() => client.destroy());
  await expectToWork(onRedis(client, options));
});

test('after a primary and its replica swap roles, the old one answers nothing, and connectRedis finds the new one', async () => {
  const pair = await startRedisPair();
  onTestFinished(pair.close);
  const { sessions } = onRedis(await connect(pair.url), options);
  const { id } = await sessions.start(ada, new SessionMeta());
  await pair.swap();
  await expect(sessions.find(id)).rejects.toThrow('READONLY');
  expect(await sessions.resume(id)).not.toBeNull();
});

test('the user that the manual describes can call every member', async () => {
  const [, rules] = /^ACL SETUSER shop (.*)$/m.exec(readFileSync('../../docs/engines.md', 'utf8'))!;
  await server.send('ACL', 'SETUSER', 'shop', ...rules!.split(' '));
  const stores = onRedis(await connect(server.url.replace('//', '//shop:password@')), {
    ...options,
    prefix: 'shop:',
  });
  await expectToWork(stores);
  expect([
    await outcomesOf((await seed(stores))(stores)),
    (await own.aclLog()).filter(({ context }) => context === 'lua'),
  ]).toEqual([['resolved'], []]);
});

test('at maxmemory, logins and requests reject, and logouts still work', async () => {
  const { sessions } = onRedis(own, options);
  const { id } = await sessions.start(ada, new SessionMeta());
  await own.configSet('maxmemory', '1');
  onTestFinished(() => own.configSet('maxmemory', '0').then(() => undefined));
  await expect(sessions.start(ada, new SessionMeta())).rejects.toThrow('OOM');
  await expect(sessions.resume(id)).rejects.toThrow('OOM');
  await sessions.revokeSession(id, 'logout');
  expect(await sessions.find(id)).toBeNull();
});

test('whichever script of an enrolment fails, the same answer then succeeds', async () => {
  let failsIn = Infinity;
  const redis: RedisClient = {
    eval: (...args) => (--failsIn === 0 ? Promise.reject(new Error('lost')) : own.eval(...args)),
  };
  const { factors: store } = onRedis(redis, options);
  const { enrolment } = withEnrolment(totpMethod({ store, issuer: 'Shop', cipher: newCipher() }));
  for (const step of [4, 3, 2, 1]) {
    await server.send('FLUSHALL');
    const { options: shown, finish } = await begin(enrolment, ada);
    const answer = await codeOf(shown.secret, Date.now());
    failsIn = step;
    await expect(finish(answer)).rejects.toThrow('lost');
    expect([step, await finish(answer), (await store.list(ada)).length]).toEqual([step, true, 2]);
  }
});
