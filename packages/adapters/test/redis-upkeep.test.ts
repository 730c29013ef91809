import { SessionMeta, SubjectRef, type SessionRef } from 'iam-contracts';
import { ManualClock } from 'iam-contracts/testing';
import { redisSessionStore } from 'iam-contracts-adapters/redis';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startRedis } from 'iam-contracts-test-support/redis';
import { expect, onTestFinished, test } from 'vitest';

const ada = new SubjectRef('user', 7);

async function start(...settings: string[]) {
  const server = await startRedis(1, ...settings);
  onTestFinished(server.close);
  const clock = new ManualClock();
  const sessions = redisSessionStore({ prefix: 'iam:', redis: await server.connect(), clock, timeoutMs });
  const logins = (count: number, meta = new SessionMeta()) =>
    Promise.all(Array.from({ length: count }, () => sessions.start(ada, meta)));
  const live = async (all: SessionRef[]) =>
    (await Promise.all(all.map(({ id }) => sessions.active(id)))).filter(Boolean).length;
  return {
    send: async (...command: string[]) => (await server.send(...command))[0],
    clock,
    sessions,
    logins,
    live,
  };
}

test('whichever key is evicted, no session outlives a revocation, nor comes back with a later login', async () => {
  const { send, sessions, logins, live } = await start();
  await logins(1);
  const keys: string[] = await send('KEYS', '*');
  expect(keys).toHaveLength(2);
  for (const key of keys) {
    const before = await logins(200);
    await send('DEL', key);
    const after = await logins(1);
    expect([
      await live(before),
      await live(after),
      (await collect(sessions.describeForSubject(ada))).length,
    ]).toEqual([0, 1, 1]);
    await send('DEL', key);
    await sessions.revokeAllForSubject(ada, 'offboarded');
    expect([await live([...before, ...after]), await send('DBSIZE')]).toEqual([0, 0]);
  }
});

test('under volatile-lru, revoking all still ends every session', async () => {
  const { send, sessions, logins, live } = await start(
    '--maxmemory',
    '4mb',
    '--maxmemory-policy',
    'volatile-lru',
  );
  const all: SessionRef[] = [];
  for (let round = 0; round < 20; round++) {
    all.push(...(await logins(10)));
    for (let filler = 0; filler < 10; filler++)
      await send('SET', `${round}:${filler}`, 'x'.repeat(50_000), 'EX', '600');
  }
  expect(await send('INFO', 'stats')).toMatch(/evicted_keys:[1-9]/);
  all.push(...(await logins(1)));
  expect(await live(all)).toBeGreaterThan(0);
  await sessions.revokeAllForSubject(ada, 'offboarded');
  expect(await live(all)).toBe(0);
});

test('beside 5,000 dead sessions, each call sends Redis the same commands as beside 500', async () => {
  const { send, clock, sessions, logins } = await start(
    '--slowlog-log-slower-than',
    '0',
    '--slowlog-max-len',
    '100000',
  );
  async function workBeside(dead: number) {
    await logins(dead, new SessionMeta({ idleTimeout: 1 }));
    clock.advance(1000);
    await send('SLOWLOG', 'RESET');
    const session = await sessions.start(ada, new SessionMeta());
    const { handle } = (await sessions.find(session.id))!;
    await sessions.touch(session);
    await sessions.raise(ada, handle, 'aal2');
    await sessions.rotate(session.id);
    await sessions.revokeByHandle(ada, handle, 'logout');
    await sessions.revokeAllForSubject(ada, 'offboarded');
    const log: [number, number, number, string[]][] = await send('SLOWLOG', 'GET', '100000');
    return log.map(([, , , [name, ...args]]) => `${name} with ${args.length}`);
  }
  // The first round also sends the scripts.
  await workBeside(500);
  const commands = await workBeside(500);
  expect(await workBeside(5000)).toEqual(commands);
  // These take time for each member of a key, in one command.
  expect(commands.join()).toMatch(/UNLINK/);
  expect(commands.join()).not.toMatch(/\b(DEL|HGETALL|HKEYS|HVALS|ZREMRANGEBYSCORE)\b/);
});

test('a list of very many sessions is read in pages, and has each once although the caller revokes them', async () => {
  const { send, sessions, logins } = await start(
    '--slowlog-log-slower-than',
    '0',
    '--slowlog-max-len',
    '100000',
  );
  await logins(3000);
  await send('SLOWLOG', 'RESET');
  expect(await collect(sessions.describeForSubject(ada))).toHaveLength(3000);
  const log: [number, number, number, string[]][] = await send('SLOWLOG', 'GET', '100000');
  const readsPerScript = log
    .map(([, , , [name]]) => name)
    .join(' ')
    .split(/EVAL\w*/)
    .map((part) => part.split('HGET').length);
  expect(Math.max(...readsPerScript)).toBeLessThan(500);

  let count = 0;
  for await (const { handle } of sessions.describeForSubject(ada)) {
    await sessions.revokeByHandle(ada, handle, 'logout');
    count++;
  }
  expect([count, await send('DBSIZE')]).toEqual([3000, 0]);
});

test('logins clear dead sessions away', async () => {
  const { send, clock, logins } = await start();
  await logins(100, new SessionMeta({ idleTimeout: 1 }));
  clock.advance(1000);
  await logins(5);
  const [deaths, rows] = ((await send('KEYS', '*')) as string[]).sort();
  expect([await send('ZCARD', deaths!), await send('HLEN', rows!)]).toEqual([5, 5]);
});

test('a session whose entry among the deaths was evicted can still be listed and revoked', async () => {
  const { send, sessions, logins } = await start();
  const [{ id }] = (await logins(1)) as [SessionRef];
  await send('DEL', ...((await send('KEYS', '*deaths*')) as string[]));
  for (const { handle } of await collect(sessions.describeForSubject(ada)))
    await sessions.revokeByHandle(ada, handle, 'logout');
  expect([await sessions.resume(id), await send('DBSIZE')]).toEqual([null, 0]);
});

test('a login keeps a session that has been active since its entry among the deaths was written', async () => {
  const { send, clock, sessions, logins } = await start();
  const [{ id }] = (await logins(2, new SessionMeta({ idleTimeout: 10 }))) as [SessionRef];
  const rows = async () => send('HLEN', ...((await send('KEYS', '*sessions*')) as string[]));
  clock.advance(9000);
  await sessions.resume(id);
  clock.advance(9000);
  await logins(1);
  expect([await sessions.active(id), await rows()]).toEqual([true, 2]);
  clock.advance(1000);
  await logins(1);
  expect([await sessions.active(id), await rows()]).toEqual([false, 2]);
});

test('rotations leave nothing behind, however the session ends', async () => {
  const { send, clock, sessions, logins } = await start();
  const all = await logins(3, new SessionMeta({ idleTimeout: 1 }));
  for (let round = 0; round < 5; round++)
    for (const [index, { id }] of all.entries()) all[index] = (await sessions.rotate(id))!;
  const fields = async () => send('HLEN', (await send('KEYS', 'iam:sessions:*'))[0]);
  expect(await fields()).toBe(9);
  await sessions.revokeSession(all[0]!.id, 'logout');
  await sessions.revokeByHandle(ada, (await sessions.find(all[1]!.id))!.handle, 'logout');
  clock.advance(1000);
  await logins(1);
  expect(await fields()).toBe(1);
});

test('resume is one command with neither its script nor the id, and works again after Redis forgets its scripts', async () => {
  const { send, sessions, logins } = await start('--slowlog-log-slower-than', '0');
  const [{ id }] = (await logins(1)) as [SessionRef];
  async function sentByResume() {
    await send('SLOWLOG', 'RESET');
    expect(await sessions.resume(id)).not.toBeNull();
    const commands: string[][] = (await send('SLOWLOG', 'GET', '100000')).map((entry: unknown[]) => entry[3]);
    expect(commands.join()).not.toContain(id.slice(-20));
    return commands.map(([name]) => name).filter((name) => name!.startsWith('EVAL'));
  }
  await sentByResume();
  expect(await sentByResume()).toEqual(['EVALSHA']);
  await send('SCRIPT', 'FLUSH');
  expect(await sentByResume()).toEqual(['EVAL', 'EVALSHA']);
});
