// The clients that the stores accept.
import { pipe } from 'valibot';
import { rule, withFunctions } from '../internal/options.js';

/** A connected client, pool, cluster or Sentinel client of the package `redis`, or what {@link connectRedis} returns. */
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

/** A `Redis` or a `Cluster` of the package `ioredis`. */
export interface IoRedisClient {
  /** Runs a Lua script. */
  readonly eval: (lua: string, keyCount: number, ...keysAndArguments: string[]) => Promise<unknown>;
  /** Runs a script that Redis already has, by its SHA-1. */
  readonly evalsha: IoRedisClient['eval'];
  /** The stores recognize the package by this member, and never call it. */
  readonly defineCommand: unknown;
}

export const aClient = pipe(
  rule('a client whose commands return promises, and not one from legacy() or with legacyMode', (value) => {
    const client = Object(value) as { constructor?: { name: string }; options?: { legacyMode?: boolean } };
    return client.constructor?.name !== 'RedisLegacyClient' && client.options?.legacyMode !== true;
  }),
  withFunctions('eval'),
);

export function asRedisClient(client: RedisClient | IoRedisClient): RedisClient {
  if (!('defineCommand' in client)) return client;
  const by =
    (command: 'eval' | 'evalsha'): RedisClient['eval'] =>
    (script, { keys, arguments: args }) =>
      client[command](script, keys.length, ...keys, ...args);
  return { eval: by('eval'), evalSha: by('evalsha') };
}
