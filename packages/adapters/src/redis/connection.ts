import { isIP } from 'node:net';
import { ContractError } from 'iam-contracts';
import type { RedisClientOptions } from 'redis';
import { tell } from '../internal/on-error.js';
import { aFunction, aUrl, check, readOptions, SHARED } from '../internal/options.js';
import { assertPeer } from '../internal/peers.js';
import { timely } from '../internal/timely.js';
import type { RedisClient } from './client.js';

/** The options of {@link connectRedis}. */
export interface ConnectRedisOptions {
  /** How long each step of connecting may take, in milliseconds. Default: 5,000. */
  readonly connectTimeoutMs?: number | null | undefined;
}

/**
 * What {@link connectRedis} returns.
 *
 * @sealed
 */
export interface RedisConnection extends RedisClient {
  /** Closes the connections for good. */
  readonly destroy: () => void;
}

interface Client extends Record<'eval' | 'evalSha', RedisClient['eval']> {
  readonly isOpen: boolean;
  readonly destroy: () => void;
}

interface Address {
  readonly host: string;
  readonly port: number;
}

const CLOSED = 'the connection to Redis was closed';
const SENTINEL =
  'the server is a Sentinel. Pass the stores a client from createSentinel of the package redis, or one from ioredis';

// The client would ignore a query in silence, and use database 0.
const aRedisUrl = aUrl(
  ['rediss', 'redis'],
  ', with no query (a database is written as the path, as in redis://host/3)',
  ({ search, hash }) => search + hash === '',
);

/**
 * Connects to the server at `url`, or to its whole cluster, with the package `redis`. It rejects if that server does not answer, and with a
 * `ContractError` if an argument is malformed or the server is a Sentinel. Later failures are passed to `onError`, and it reconnects by itself.
 *
 * @example
 * ```ts
 * const redis = await connectRedis('rediss://redis.example.com:6379', console.error);
 * ```
 */
export async function connectRedis(
  url: string,
  onError: (error: unknown) => unknown,
  options: ConnectRedisOptions = {},
): Promise<RedisConnection> {
  check(aRedisUrl, url, 'url');
  check(aFunction, onError, 'onError');
  const { connectTimeoutMs = 5000 } = readOptions(options, { connectTimeoutMs: SHARED.timeoutMs });
  // Only this function needs the package, so the stores also load where `ioredis` is the only client.
  assertPeer('redis');
  const { createClient, createCluster } = await import('redis');
  const { address, settings } = split(createClient({ url }).options);
  const report = (error: unknown): void => tell(onError, error);
  const at = (server: Address, more: object = {}): RedisClientOptions => ({
    ...settings,
    socket: { ...settings.socket, ...server, ...more },
  });
  let masters: readonly Address[] = [];
  let client: Client | undefined;
  let opening: Promise<Client> | undefined;
  let isDestroyed = false;
  let [drops, nextLook] = [0, 0];

  async function connected<Made extends Client & { connect: () => Promise<unknown> }>(
    made: Made,
  ): Promise<Made> {
    try {
      await timely('Redis', connectTimeoutMs, () => made.connect());
      if (isDestroyed) throw new Error(CLOSED);
      return made;
    } catch (error) {
      close(made);
      throw error;
    }
  }

  /** Asks with HELLO, which needs no permission, whether the server is part of a cluster. */
  async function probe(server: Address): Promise<{ server: Address; isCluster: boolean }> {
    const made = await connected(
      createClient(at(server, { reconnectStrategy: false })).on('error', () => null),
    );
    const { mode } = await timely('Redis', connectTimeoutMs, () => made.hello()).finally(() => close(made));
    if (mode === 'sentinel') throw new ContractError('unsupported', SENTINEL);
    return { server, isCluster: mode === 'cluster' };
  }

  async function open(): Promise<Client> {
    // Any of the known servers may be the one that hangs, so the first to answer supplies the slots.
    const { server, isCluster } = await Promise.any([address, ...masters].map(probe)).catch(
      (error: unknown) => {
        throw (error as AggregateError).errors[0];
      },
    );
    if (!isCluster) return connected(createClient(at(server)).on('error', report));
    // With minimizeConnections, a master that is down does not hold up the others.
    const cluster = createCluster({ rootNodes: [at(server)], defaults: settings, minimizeConnections: true });
    await connected(cluster.on('error', report).on('node-error', report));
    masters = cluster.masters.map(({ host, port }) => ({ host, port }));
    // Connect to each master now, so that one that is down is reported before a request needs it.
    for (const master of cluster.masters) Promise.resolve(cluster.nodeClient(master)).catch(() => null);
    return cluster;
  }

  async function current(): Promise<Client> {
    if (isDestroyed) throw new Error(CLOSED);
    if (client !== undefined) return client;
    opening ??= open()
      .then((opened) => (client = opened))
      .finally(() => (opening = undefined));
    return opening;
  }

  function disconnect(): void {
    close(client);
    client = undefined;
    drops++;
  }

  /** Version 5 of the client never notices by itself that a replica has replaced a master that crashed. */
  async function followFailover(): Promise<void> {
    if (masters.length === 0 || performance.now() < nextLook) return;
    nextLook = performance.now() + 1000;
    const layout = (): string => String(masters.map(({ host, port }) => `${host}:${port}`).sort());
    const before = layout();
    close(await open());
    if (layout() !== before) disconnect();
  }

  const by =
    (command: 'eval' | 'evalSha'): RedisClient['eval'] =>
    async (script, input) => {
      const dropsBefore = drops;
      const used = client ?? (await current());
      // This call may be the one that timed out while it waited.
      if (drops > dropsBefore) throw new Error(CLOSED);
      return used[command](script, input).catch((error: unknown) => {
        // The server has become a replica, and its address may now lead to the new primary.
        if (used === client && String(error).includes('READONLY')) disconnect();
        if (String(error).includes('offline')) followFailover().catch(report);
        throw error;
      });
    };

  await current();
  return {
    eval: by('eval'),
    evalSha: by('evalSha'),
    onTimeout: disconnect,
    destroy() {
      isDestroyed = true;
      disconnect();
    },
  };
}

function close(client: Client | undefined): void {
  if (client?.isOpen === true) client.destroy();
}

/** Splits the options that a URL gave into its server, and the settings that all servers of its cluster share. */
function split({ username, password, database, socket }: RedisClientOptions): {
  address: Address;
  settings: RedisClientOptions;
} {
  const { host = 'localhost', port = 6379, tls } = socket as Partial<Address> & { tls?: boolean };
  return {
    address: { host, port },
    settings: {
      // A queued command would run long after its caller was told that it failed.
      disableOfflineQueue: true,
      ...(username && { username }),
      ...(password && { password }),
      ...(database !== undefined && { database }),
      socket: {
        // By default, the client would wait for up to two seconds between tries.
        reconnectStrategy: (tries) => Math.min(50 * 2 ** tries, 500),
        // Node sends no server name unless it is given one, and may not send an IP address as one.
        ...(tls === true && { tls, ...(isIP(host) === 0 && { servername: host }) }),
      },
    },
  };
}
