import { SessionMeta, SubjectRef, type RotatingSessionStore } from 'iam-contracts';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { postgresSessionStore } from 'iam-contracts-adapters/postgres';
import { redisSessionStore } from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, expect, test } from 'vitest';

const [redis, postgres] = [await startRedis(), await startPostgres()];
afterAll(() => Promise.all([redis.close(), postgres.close()]));
const ada = new SubjectRef('user', 7);

test.each<[string, RotatingSessionStore]>([
  ['the double', new MemorySessionRegistry()],
  ['Redis', redisSessionStore({ prefix: 'iam:', redis: await redis.connect(), timeoutMs })],
  ['PostgreSQL', postgresSessionStore(postgres.pool, { timeoutMs })],
])('%s rejects a revocation of the wrong type, instead of reporting that it worked', async (_, sessions) => {
  const { id } = await sessions.start(ada, new SessionMeta());
  const info = (await sessions.find(id))!;
  const wrong: any[] = [undefined, { name: 'sid', value: id }, Promise.resolve(id), info];
  for (const value of wrong) {
    await expect(sessions.revokeSession(value, 'logout')).rejects.toThrow('sessionId: expected a string');
    await expect(sessions.revokeByHandle(ada, value, 'logout')).rejects.toThrow('handle: expected a string');
  }
  await expect(sessions.revokeSession(info.handle, 'logout')).rejects.toThrow('revokeByHandle');
  await expect(sessions.revokeAllForSubject('user:7' as any, 'logout')).rejects.toThrow('subject: expected');
  await expect(sessions.revokeByHandle('user:7' as any, info.handle, 'logout')).rejects.toThrow(
    'subject: expected',
  );
});
