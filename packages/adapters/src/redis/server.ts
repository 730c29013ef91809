// What the stores share.
import type { Clock } from 'iam-contracts';
import { rule, SHARED, type Rules, type Settings } from '../internal/options.js';
import { timely } from '../internal/timely.js';
import { aClient, asRedisClient, type IoRedisClient, type RedisClient } from './client.js';
import { readReply, type Script } from './script.js';

/** The options of each Redis store. */
export interface RedisOptions {
  /** What {@link connectRedis} returns, or your own client from the package `redis` or `ioredis`. */
  readonly redis: RedisClient | IoRedisClient;
  /**
   * The start of every key, such as `shop:`. Applications with the same prefix accept each other's cookies. Version 1
   * always used `iam:`.
   */
  readonly prefix: string;
  /** For tests. By default the time is the server's, so that all processes agree on what has expired. */
  readonly clock?: Clock | null | undefined;
  /** How long each call may take, in milliseconds. Default: 1,000. */
  readonly timeoutMs?: number | null | undefined;
  /** Called for a damaged session or factor, and when `active` returns `false` because Redis failed. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

// On a cluster, braces choose a key's server.
const aPrefix = rule(
  "a string with no braces that is this application’s own ('iam:' keeps the data that version 1 stored)",
  (value) => typeof value === 'string' && /^[^{}]+$/.test(value),
);

export const RULES: Rules<RedisOptions> = { redis: aClient, prefix: aPrefix, ...SHARED };

/** Runs one script. It rejects when Redis fails or is late. The keys get the prefix. On a cluster, they must share a slot. */
export type Run = (script: Script, keys: string[], ...args: (string | number)[]) => Promise<string | null>;

/** As `Run`, with a timeout of its own. It returns all of the script's results, and the time that the script had in `now`. */
export type RunTimed = (
  script: Script,
  keys: string[],
  args: (string | number)[],
  timeoutMs: number,
) => Promise<{ readonly now: number; readonly results: string[] }>;

export const TIMEOUT_MS = 1000;

export function runnerOf(settings: Settings<RedisOptions>): Run {
  const run = timedRunnerOf(settings);
  return async (script, keys, ...args) =>
    (await run(script, keys, args, settings.timeoutMs ?? TIMEOUT_MS)).results[0] ?? null;
}

export function timedRunnerOf({ redis, prefix, clock }: Settings<RedisOptions>): RunTimed {
  const client = asRedisClient(redis);
  // Redis cannot cancel a command, and a client may queue one or send it again. So each carries a deadline on the server's
  // clock. That clock is at least this far ahead of `performance.now()`, as each reply shows.
  let offset = performance.timeOrigin;

  return (script, names, args, timeoutMs) =>
    timely('Redis', timeoutMs, async (deadline) => {
      deadline.onTimeout = () => client.onTimeout?.();
      const keys = names.map((name) => prefix + name);
      const now = clock && Math.floor(clock.now());
      const values = [...args, now ?? ''].map(String);
      const input = (): Parameters<RedisClient['eval']>[1] => ({
        keys,
        arguments: [...values, String(Math.floor(performance.now() + offset + deadline.timeLeft()))],
      });
      // A script that came too late is sent again if its caller still waits, as after a stall of the event loop.
      for (;;) {
        const { time, isLate, results } = readReply(await send(client, script, input));
        offset = time - performance.now();
        if (!isLate) return { now: now ?? time, results };
      }
    });
}

async function send(
  client: RedisClient,
  { lua, sha }: Script,
  input: () => Parameters<RedisClient['eval']>[1],
): Promise<unknown> {
  try {
    if (client.evalSha !== undefined) return await client.evalSha(sha, input());
  } catch (error) {
    // A server that has restarted or taken over does not know the script yet.
    if (!String(error).includes('NOSCRIPT')) throw error;
  }
  return client.eval(lua, input());
}
