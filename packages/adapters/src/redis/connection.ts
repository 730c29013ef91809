import { isIP } from 'node:net';
import { createClient, createCluster, type RedisClientOptions } from 'redis';
import { tell } from '../internal/on-error.js';
import { aFunction, aUrl, check, readOptions, SHARED } from '../internal/options.js';
import { timely } from '../internal/timely.js';
import type { RedisClient } from './script.js';

/** The options of {@link connectRedis}. */
export interface ConnectRedisOptions {
  /** How long each step of connecting may take, in milliseconds. Default: 5,000. */
  readonly connectTimeoutMs?: number | undefined;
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

interface Client extends Pick<RedisConnection, 'eval' | 'destroy'> {
  readonly evalSha: RedisClient['eval'];
  readonly isOpen: boolean;
}

interface Address {
  readonly host: string;
  readonly port: number;
}

const CLOSED = 'the connection to Redis was closed';

/**
 * Connects to the server at `url`, or to its whole cluster. It rejects if that server does not answer, and with a
 * `ContractError` if an argument is malformed. Later failures are passed to `onError`, and it reconnects by itself.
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
  check(aUrl(['rediss', 'redis']), url, 'url');
  check(aFunction, onError, 'onError');
  const { connectTimeoutMs = 5000 } = readOptions(options, { connectTimeoutMs: SHARED.timeoutMs });
  const { address, settings } = readUrl(url);
  const report = (error: unknown): void => tell(onError, error);
  const at = (server: Address, more: object = {}): RedisClientOptions => ({
    ...settings,
    socket: { ...settings.socket, ...server, ...more },
  });
  let masters: readonly Address[] = [];
  let client: Client | undefined;
  let opening: Promise<Client> | undefined;
  let isDestroyed = false;

  async function connected<Made extends Client & { connect: () => Promise<unknown> }>(
    made: Made,
  ): Promise<Made> {
    try {
      await timely('Redis', connectTimeoutMs, made.connect());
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
    const { mode } = await timely('Redis', connectTimeoutMs, made.hello()).finally(() => close(made));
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
  }

  await current();
  return {
    eval: async (lua, input) => (await current()).eval(lua, input),
    evalSha: async (sha, input) => (client ?? (await current())).evalSha(sha, input),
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

/** Splits a URL into its server and the settings that all servers of its cluster share. */
function readUrl(url: string): { address: Address; settings: RedisClientOptions } {
  const { username, password, database, socket } = createClient({ url }).options;
  const { host = 'localhost', port = 6379, tls } = socket as Partial<Address> & { tls?: boolean };
  return {
    address: { host, port },
    settings: {
      // A queued command would run long after its caller was told that it failed.
      disableOfflineQueue: true,
      ...(username && { username }),
      ...(password && { password }),
      ...(database !== undefined && { database }),
      // Node sends no server name unless it is given one, and may not send an IP address as one.
      ...(tls === true && { socket: { tls, ...(isIP(host) === 0 && { servername: host }) } }),
    },
  };
}
