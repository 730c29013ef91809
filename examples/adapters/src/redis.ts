import type { Clock } from 'iam-contracts';
import { createClient, createCluster } from 'redis';
import type { OnError } from './on-error.js';
import { timely } from './timely.js';

/** A connected client of the `redis` package, to one server or to a cluster. */
export interface Redis {
  readonly eval: (lua: string, options: { keys: string[]; arguments: string[] }) => Promise<unknown>;
}

export interface RedisOptions {
  readonly redis: Redis;
  readonly clock?: Clock;
  readonly timeoutMs?: number;
  /** Hears why `active` was `false` when Redis failed. Every other member rejects. */
  readonly onError?: OnError;
}

/** Connects to the server at `url`, or to its whole cluster. It connects again after a failure, which `onError` hears of. */
export async function connectRedis(
  url: string,
  onError: (error: unknown) => void,
): Promise<Redis & { destroy: () => void }> {
  const probe = createClient({ url, socket: { reconnectStrategy: false } }).on('error', () => null);
  const isCluster = (await (await probe.connect()).info('cluster')).includes('cluster_enabled:1');
  const { username, password, socket } = probe.options;
  probe.destroy();
  // A queued command would run long after its caller was told that it failed.
  const defaults = { disableOfflineQueue: true };
  const everyNode = {
    ...defaults,
    ...(username && { username }),
    ...(password && { password }),
    ...(socket?.tls === true && { socket: { tls: true as const } }),
  };
  const client = isCluster
    ? createCluster({ rootNodes: [{ url }], defaults: everyNode })
    : createClient({ url, ...defaults });
  client.on('error', onError);
  await client.connect();
  return client;
}

/**
 * Runs a script, which is atomic, with the clock's time in `now`. It rejects when Redis fails or is late.
 * On a cluster, the keys must share a slot. Values come as arguments, and are never pasted into the script.
 */
export async function script(
  { redis, clock = Date, timeoutMs = 1000 }: RedisOptions,
  lua: string,
  keys: string[],
  ...args: (string | number)[]
): Promise<unknown> {
  const call = redis.eval(`local now = tonumber(table.remove(ARGV))\n${lua}`, {
    keys,
    arguments: [...args, clock.now()].map(String),
  });
  return timely('Redis', timeoutMs, call);
}
