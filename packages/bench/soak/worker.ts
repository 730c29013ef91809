// One process of an application, which the soak test drives over IPC. Usage: worker <url>
import { randomUUID } from 'node:crypto';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { SessionMeta, SubjectRef, type RotatingSessionStore } from 'iam-contracts';
import type { ChallengeStore } from 'iam-contracts/step-up';
import { postgresChallengeStore, postgresSessionStore } from 'iam-contracts-adapters/postgres';
import { connectRedis, redisChallengeStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import pg from 'pg';
import { watchWire } from './wire.js';

/** What a process saw. */
export interface Report {
  /** The sessions whose revocation was acknowledged. */
  readonly revoked: string[];
  readonly timedOutWrites: number;
  readonly lateWrites: number;
}

export type Commands = typeof commands;

const LANES = 8;
/** A session is revoked this many logins after its own, so that a snapshot can fall between the two. */
const BACKLOG = 3000;
const ignore = (): null => null;

async function open(url: string): Promise<{ sessions: RotatingSessionStore; challenges: ChallengeStore }> {
  if (url.startsWith('postgres')) {
    const pool = new pg.Pool({ connectionString: url }).on('error', ignore);
    return { sessions: postgresSessionStore(pool), challenges: postgresChallengeStore(pool) };
  }
  const options = { redis: await connectRedis(url, ignore), prefix: 'soak:' };
  return { sessions: redisSessionStore(options), challenges: redisChallengeStore(options) };
}

const wire = watchWire();
const { sessions, challenges } = await open(process.argv[2] ?? '');
const live: { subject: SubjectRef; id: string }[] = [];
const revoked: string[] = [];
const counts = { served: 0, failed: 0 };

async function logInAndOut(): Promise<void> {
  const subject = new SubjectRef('user', randomUUID());
  live.push({ subject, id: (await sessions.start(subject, new SessionMeta())).id });
  const old = live.length > BACKLOG ? live.shift() : undefined;
  const info = old && (await sessions.resume(old.id));
  if (!old || !info) return;
  const way = revoked.length % 3;
  if (way === 0) await sessions.revokeSession(old.id, 'logout');
  else if (way === 1) await sessions.revokeByHandle(old.subject, info.handle, 'logout');
  else await sessions.revokeAllForSubject(old.subject, 'logout');
  revoked.push(old.id);
}

/** Returns whether the request was served. */
async function request(): Promise<boolean> {
  const results = await Promise.allSettled([
    logInAndOut(),
    wire.marked((mark) => challenges.put(mark, mark, Date.now() + 60_000)),
  ]);
  const isServed = results.every(({ status }) => status === 'fulfilled');
  counts[isServed ? 'served' : 'failed']++;
  return isServed;
}

async function counted(work: () => Promise<unknown>): Promise<typeof counts> {
  const before = { ...counts };
  await work();
  return { served: counts.served - before.served, failed: counts.failed - before.failed };
}

async function runFor(ms: number): Promise<void> {
  const end = performance.now() + ms;
  async function lane(): Promise<void> {
    while (performance.now() < end) if (!(await request())) await setTimeout(10);
  }
  await Promise.all(Array.from({ length: LANES }, lane));
}

const inFlight: Promise<boolean>[] = [];

const commands = {
  async warmUp(): Promise<void> {
    while (revoked.length === 0) await runFor(500);
  },
  run: (ms: number) => counted(() => runFor(ms)),
  /** Starts requests at this rate for four seconds, however many are still waiting. */
  async flood(perSecond: number): Promise<void> {
    const start = performance.now();
    for (let elapsed = 0; elapsed < 4000; elapsed = performance.now() - start) {
      while (inFlight.length < (elapsed * perSecond) / 1000) inFlight.push(request());
      await setTimeout(10);
    }
  },
  drain: () =>
    Promise.all(inFlight.splice(0)).then((all) => ({
      served: all.filter(Boolean).length,
      failed: all.filter((one) => !one).length,
    })),
  stall: (ms: number) =>
    counted(async () => {
      const running = runFor(ms + 1000);
      await setTimeout(500);
      // From here, the loop comes to its timers before it reads its sockets again.
      await setImmediate();
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
      await running;
    }),
  /** Returns the milliseconds until a new request is served. It starts one every 50 ms, as users would. */
  async recover(): Promise<number> {
    const start = performance.now();
    let end = Infinity;
    while (end === Infinity && performance.now() - start < 10_000) {
      void request().then((isServed) => isServed && (end = Math.min(end, performance.now())));
      await setTimeout(50);
    }
    return Math.round(Math.min(end - start, 10_000));
  },
  /** Returns how many of these sessions are live. */
  async countLive(ids: string[]): Promise<number> {
    let count = 0;
    for (let from = 0; from < ids.length; from += 100)
      count += (await Promise.all(ids.slice(from, from + 100).map(sessions.find))).filter(Boolean).length;
    return count;
  },
  report: (): Report => ({ revoked, ...wire.counts() }),
};

process.on('message', ([tag, name, argument]: [string, keyof Commands, never]) => {
  void Promise.resolve(commands[name](argument)).then((result) => process.send?.([tag, result]));
});
process.on('disconnect', () => process.exit());
process.send?.(['ready']);
