import type { Clock } from 'iam-contracts';
import type { OnError } from './on-error.js';
import { isTimeout, timely } from './timely.js';

/** A connected client of the `redis` package, to one server or to a cluster. */
export interface Redis {
  readonly eval: (lua: string, options: { keys: string[]; arguments: string[] }) => Promise<unknown>;
  /**
   * Called when a script has timed out. `connectRedis` then drops its connections and reloads the slots, since a
   * master that hangs may have been replaced, and would answer from old data when it wakes.
   */
  readonly onTimeout?: () => void;
}

export interface RedisOptions {
  readonly redis: Redis;
  /** For tests. By default the time is the server's, so that processes whose clocks differ agree on what has expired. */
  readonly clock?: Clock | undefined;
  readonly timeoutMs?: number;
  /** Called with the cause when `active` returns `false` because Redis failed. Every other member rejects. */
  readonly onError?: OnError;
}

const NOW = `
  local now = tonumber(table.remove(ARGV))
  if not now then
    local time = redis.call('TIME')
    now = time[1] * 1000 + math.floor(time[2] / 1000)
  end
`;

/**
 * Runs a script, which is atomic, with the time in `now`. It rejects when Redis fails or is late.
 * On a cluster, the keys must share a slot. Values come as arguments, and are never pasted into the script.
 */
export async function script(
  { redis, clock, timeoutMs = 1000 }: RedisOptions,
  lua: string,
  keys: string[],
  ...args: (string | number)[]
): Promise<unknown> {
  const call = redis.eval(NOW + lua, { keys, arguments: [...args, clock?.now() ?? ''].map(String) });
  try {
    return await timely('Redis', timeoutMs, call);
  } catch (error) {
    if (isTimeout(error)) redis.onTimeout?.();
    throw error;
  }
}
