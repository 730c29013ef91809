// Measures the work of every request on one real Redis: our `resume` beside the `get` and `touch` of connect-redis.
import { RedisStore } from 'connect-redis';
import type { SessionData } from 'express-session';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { connectRedis, redisSessionStore } from 'iam-contracts-adapters/redis';
import { startRedis } from 'iam-contracts-test-support/redis';
import { createClient } from 'redis';
import { sha256, times } from './inputs.js';
import { printTable, race, ratio } from './measure.js';

const COUNT = 2048;
/** How many requests one timed call serves. */
const REQUESTS = 512;

export async function sessionSpeed(): Promise<void> {
  const server = await startRedis();
  const [redis, client] = [
    await connectRedis(server.url, console.error),
    await createClient({ url: server.url }).connect(),
  ];
  const [ours, theirs] = [redisSessionStore({ redis, prefix: 'bench:' }), new RedisStore({ client })];

  // Both hold the same facts. A user has two sessions, and every fourth session has been rotated.
  const users = times(COUNT / 2, () => new SubjectRef('user', crypto.randomUUID()));
  const ids: string[] = [];
  for (const subject of [...users, ...users]) {
    const meta = new SessionMeta({
      organizationId: crypto.randomUUID(),
      ipHash: sha256(),
      userAgentHash: sha256(),
    });
    const first = await ours.start(subject, meta);
    const { id } = (ids.length % 4 === 0 ? await ours.rotate(first.id) : null) ?? first;
    const cookie = {
      originalMaxAge: 1_800_000,
      expires: new Date(Date.now() + 1_800_000),
      secure: true,
      httpOnly: true,
      path: '/',
    };
    await theirs.set(id, { cookie, subject, meta, startedAt: Date.now() } as unknown as SessionData);
    ids.push(id);
  }

  async function getAndTouch(id: string): Promise<unknown> {
    const session = (await theirs.get(id)) as SessionData;
    await theirs.touch(id, session);
    return session;
  }

  const rows: string[][] = [];
  for (const atOnce of [1, 32]) {
    const serve = (request: (id: string) => Promise<unknown>) => async (call: number) => {
      let next = 0;
      async function work(): Promise<void> {
        while (next < REQUESTS)
          if ((await request(ids[(call * REQUESTS + next++) % COUNT] as string)) === null)
            throw new Error('a session was lost');
      }
      await Promise.all(times(atOnce, work));
    };
    const { resume, peer } = await race(
      { resume: serve(ours.resume), peer: serve(getAndTouch) },
      { leastCalls: COUNT / REQUESTS },
    );
    const perSecond = (time: number): string =>
      (Math.round((REQUESTS * 1e7) / time) * 100).toLocaleString('en');
    rows.push([String(atOnce), perSecond(resume), perSecond(peer), ratio(peer / resume)]);
  }
  printTable(['Requests at once', '`resume` a second', 'connect-redis a second', 'Our speed'], rows);
  redis.destroy();
  client.destroy();
  await server.close();
}
