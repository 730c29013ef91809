import { hash } from 'node:crypto';
import type { Clock } from 'iam-contracts';
import { rule, SHARED, withFunctions, type Rules } from '../internal/options.js';
import { isTimeout, timely } from '../internal/timely.js';

/** A connected client, pool or cluster client of the package `redis`, or what {@link connectRedis} returns. */
export interface RedisClient {
  /** Runs a Lua script. */
  readonly eval: (lua: string, options: { keys: string[]; arguments: string[] }) => Promise<unknown>;
  /** Runs a script that Redis already has, by its SHA-1. Without it, every call sends its script. */
  readonly evalSha?: RedisClient['eval'] | undefined;
  /**
   * Called when a script has timed out. {@link connectRedis} then reconnects, because a master that hangs may have
   * been replaced, and would answer from old data when it wakes.
   */
  readonly onTimeout?: (() => void) | undefined;
}

/** The options of each Redis store. */
export interface RedisOptions {
  /**
   * The connection. Create your own client with `disableOfflineQueue: true`, or a command may run long after its
   * caller was told that it failed.
   */
  readonly redis: RedisClient;
  /**
   * The start of every key, such as `shop:`. Applications with the same prefix accept each other's cookies. Version 1
   * always used `iam:`.
   */
  readonly prefix: string;
  /** For tests. By default the time is the server's, so that all processes agree on what has expired. */
  readonly clock?: Clock | undefined;
  /** How long each call may take, in milliseconds. Default: 1,000. */
  readonly timeoutMs?: number | undefined;
  /** Called with the cause when `active` returns `false` because Redis failed. Every other member rejects. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

// On a cluster, braces choose a key's server.
const aPrefix = rule(
  "a string with no braces that is this application’s own ('iam:' keeps the data that version 1 stored)",
  (value) => typeof value === 'string' && /^[^{}]+$/.test(value),
);

export const RULES: Rules<RedisOptions> = { redis: withFunctions('eval'), prefix: aPrefix, ...SHARED };

const NOW = `
  local now = tonumber(table.remove(ARGV))
  if not now then
    local time = redis.call('TIME')
    now = time[1] * 1000 + math.floor(time[2] / 1000)
  end
`;

/** Runs one script. It rejects when Redis fails or is late. The keys get the prefix. On a cluster, they must share a slot. */
export type Script = (
  options: RedisOptions,
  keys: string[],
  ...args: (string | number)[]
) => Promise<unknown>;

/** A script is atomic, and has the time in `now`. Values come as arguments, and are never pasted into it. */
export function script(body: string): Script {
  const lua = NOW + body;
  const sha = hash('sha1', lua);

  async function send(redis: RedisClient, input: Parameters<RedisClient['eval']>[1]): Promise<unknown> {
    try {
      if (redis.evalSha !== undefined) return await redis.evalSha(sha, input);
    } catch (error) {
      // A server that has restarted or taken over does not know the script yet.
      if (!(error instanceof Error && error.message.startsWith('NOSCRIPT'))) throw error;
    }
    return redis.eval(lua, input);
  }

  return async ({ redis, prefix, clock, timeoutMs = 1000 }, names, ...args) => {
    const keys = names.map((name) => prefix + name);
    const now = clock === undefined ? '' : Math.floor(clock.now());
    try {
      return await timely('Redis', timeoutMs, send(redis, { keys, arguments: [...args, now].map(String) }));
    } catch (error) {
      if (isTimeout(error)) redis.onTimeout?.();
      throw error;
    }
  };
}
