// Measures the work of every request on real servers: our `resume` beside the `get` and `touch` of express-session's stores.
import { promisify } from 'node:util';
import connectPg from 'connect-pg-simple';
import { RedisStore } from 'connect-redis';
import session, { type SessionData } from 'express-session';
import { SessionMeta, SubjectRef, type RotatingSessionStore } from 'iam-contracts';
import { postgresSessionStore } from 'iam-contracts-adapters/postgres';
import { connectRedis, redisSessionStore } from 'iam-contracts-adapters/redis';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { createClient } from 'redis';
import { sha256, times } from './inputs.js';
import { printTable, race, ratio, type Work } from './measure.js';

const COUNT = 20_000;
/** How many requests one timed call serves. */
const REQUESTS = 512;
const IDLE_MS = 1_800_000;

interface Peer {
  readonly get: (id: string) => Promise<unknown>;
  readonly set: (id: string, data: SessionData) => Promise<unknown>;
  readonly touch: (id: string, data: SessionData) => Promise<unknown>;
}

export async function sessionSpeed(): Promise<void> {
  printTable(
    ['Store', 'Requests at once', '`resume` a second', 'The peer’s a second', 'Our speed'],
    [...(await onRedis()), ...(await onPostgres())],
  );
}

async function onRedis(): Promise<string[][]> {
  const server = await startRedis(1, '--appendonly', 'no');
  const redis = await connectRedis(server.url, console.error);
  const client = await createClient({ url: server.url }).connect();
  const rows = await compare(
    { Redis: redisSessionStore({ redis, prefix: 'bench:' }) },
    new RedisStore({ client }),
  );
  redis.destroy();
  client.destroy();
  await server.close();
  return rows;
}

async function onPostgres(): Promise<string[][]> {
  const { newPool, close } = await startPostgres(undefined, { fsync: true });
  const store = new (connectPg(session))({
    pool: newPool(),
    createTableIfMissing: true,
    pruneSessionInterval: false,
  });
  const rows = await compare(
    {
      PostgreSQL: postgresSessionStore(newPool()),
      'PostgreSQL, with `prepare`': postgresSessionStore(newPool(), { prepare: true }),
    },
    {
      get: promisify(store.get.bind(store)),
      set: promisify(store.set.bind(store)),
      touch: promisify(store.touch.bind(store)),
    },
  );
  await close();
  return rows;
}

/** Our stores are on one back end. */
async function compare(stores: Record<string, RotatingSessionStore>, peer: Peer): Promise<string[][]> {
  const ids = await logIn(Object.values(stores)[0] as RotatingSessionStore, peer);
  async function getAndTouch(id: string): Promise<unknown> {
    const data = (await peer.get(id)) as SessionData;
    Object.assign(data.cookie, { expires: new Date(Date.now() + IDLE_MS) });
    await peer.touch(id, data);
    return data;
  }

  const rows: string[][] = [];
  for (const atOnce of [1, 32]) {
    const ours = Object.entries(stores).map(([name, { resume }]) => [name, serving(ids, atOnce, resume)]);
    const { theirs, ...time } = await race({
      ...(Object.fromEntries(ours) as object),
      theirs: serving(ids, atOnce, getAndTouch),
    });
    for (const [name, own] of Object.entries<number>(time))
      rows.push([name, String(atOnce), perSecond(own), perSecond(theirs), ratio(theirs / own)]);
  }
  return rows;
}

/** Both stores get the same facts. A user has two sessions, and every fourth session has been rotated. */
async function logIn(ours: RotatingSessionStore, peer: Peer): Promise<string[]> {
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
      originalMaxAge: IDLE_MS,
      expires: new Date(Date.now() + IDLE_MS),
      secure: true,
      httpOnly: true,
      path: '/',
    };
    await peer.set(id, { cookie, subject, meta, startedAt: Date.now() } as unknown as SessionData);
    ids.push(id);
  }
  return ids;
}

/** Goes through all the sessions, in an order that is not that of their rows, before it comes to one again. */
function serving(ids: readonly string[], atOnce: number, request: (id: string) => Promise<unknown>): Work {
  let next = 0;
  return async () => {
    const end = next + REQUESTS;
    async function work(): Promise<void> {
      while (next < end)
        if ((await request(ids[(next++ * 7919) % COUNT] as string)) === null)
          throw new Error('a session was lost');
    }
    await Promise.all(times(atOnce, work));
  };
}

function perSecond(time: number): string {
  return Number(((REQUESTS * 1e9) / time).toPrecision(3)).toLocaleString('en');
}
