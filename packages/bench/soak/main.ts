/**
 * Drives two processes on each store through overload, a stalled event loop, a hanging server and `kill -9`, and Redis through a
 * planned failover. It fails if an acknowledged revocation is lost, if a write is sent after its caller was told that it failed,
 * or if service takes over two seconds to return. With `--snapshots-only`, Redis keeps no append-only file, and the test fails.
 */
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis, startRedisPair } from 'iam-contracts-test-support/redis';
import type { Commands } from './worker.js';

/** Sends a command to both processes, and returns their answers. */
type Ask = <Name extends keyof Commands>(
  name: Name,
  ...argument: Parameters<Commands[Name]>
) => Promise<Awaited<ReturnType<Commands[Name]>>[]>;

type Outages = Record<'freeze' | 'thaw' | 'crash' | 'restart', () => unknown>;

const MAX_RECOVERY_MS = 2000;

function expect(isMet: boolean, finding: string): void {
  console.log(`  ${isMet ? 'ok    ' : 'FAILED'} ${finding}`);
  if (!isMet) process.exitCode = 1;
}

const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);

async function soak(name: string, url: string, trouble: (ask: Ask) => Promise<void>): Promise<void> {
  console.log(name);
  const workers = [0, 1].map(() => {
    const [child, replies] = [fork(new URL('worker.ts', import.meta.url), [url]), new EventEmitter()];
    child.on('message', ([tag, result]: [string, unknown]) => replies.emit(tag, result));
    child.on('exit', (code) => code === 0 || replies.emit('error', new Error('a process has crashed')));
    return { child, replies };
  });
  await Promise.all(workers.map(({ replies }) => once(replies, 'ready')));
  const ask: Ask = (command, ...argument) =>
    Promise.all(
      workers.map(async ({ child, replies }) => {
        const tag = randomUUID();
        child.send([tag, command, ...argument]);
        return (await once(replies, tag))[0] as never;
      }),
    );

  await ask('warmUp');
  await trouble(ask);
  const reports = await ask('report');
  const revoked = reports.flatMap((report) => report.revoked);
  const lost = Math.max(...(await ask('countLive', revoked)));
  expect(lost === 0, `${lost} of ${revoked.length} acknowledged revocations were lost`);
  const [late, timedOut] = [
    sum(reports.map((one) => one.lateWrites)),
    sum(reports.map((one) => one.timedOutWrites)),
  ];
  expect(late === 0, `${late} marked writes were sent after they had failed, and ${timedOut} timed out`);
  for (const { child } of workers) child.disconnect();
}

async function expectService(ask: Ask, after: string): Promise<void> {
  const ms = Math.max(...(await ask('recover')));
  expect(ms <= MAX_RECOVERY_MS, `service returned ${ms} ms after ${after}`);
}

/** Keeps both processes busy while the server is away for five seconds. */
async function outage(ask: Ask, stop: () => unknown, start: () => unknown, after: string): Promise<void> {
  const running = ask('run', 7500);
  await setTimeout(2000);
  await stop();
  await setTimeout(5000);
  await start();
  await Promise.all([expectService(ask, after), running]);
}

async function everyTrouble(ask: Ask, server: Outages): Promise<void> {
  const capacity = sum((await ask('run', 2000)).map(({ served }) => served)) / 2;
  await ask('flood', (3 * capacity) / 2);
  await expectService(ask, `four seconds at three times ${Math.round(capacity)} requests a second`);
  const flood = await ask('drain');
  console.log(
    `         of those, ${sum(flood.map(({ served }) => served))} were served and ${sum(flood.map(({ failed }) => failed))} failed`,
  );

  const failed = sum((await ask('stall', 3000)).map((counts) => counts.failed));
  expect(failed === 0, `${failed} requests failed when the event loop stalled for three seconds`);
  await outage(ask, server.freeze, server.thaw, 'the server woke');
  await outage(ask, server.crash, server.restart, 'the restart from kill -9');
}

const snapshotsOnly = process.argv.includes('--snapshots-only');
const redis = await startRedis(
  1,
  ...(snapshotsOnly ? ['--appendonly', 'no', '--save', '1', '1'] : ['--appendfsync', 'always']),
);
await soak('Redis', redis.url, (ask) => everyTrouble(ask, redis));
await redis.close();

if (!snapshotsOnly) {
  const pair = await startRedisPair();
  await soak('Redis with a replica', pair.url, async (ask) => {
    for (const which of ['a planned failover', 'the failover back']) {
      const running = ask('run', 3000);
      await setTimeout(1000);
      await pair.swap();
      await Promise.all([expectService(ask, which), running]);
    }
  });
  await pair.close();

  const postgres = await startPostgres(undefined, { fsync: true });
  await soak('PostgreSQL', postgres.url, (ask) => everyTrouble(ask, postgres));
  await postgres.close();
}
