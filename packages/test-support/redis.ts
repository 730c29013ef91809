import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { connectRedis } from 'iam-contracts-adapters/redis';
import { createClient } from 'redis';
import { findProgram, freePort, launch, startProxy, tempFolder } from './server.js';

const program = (name: string) => findProgram(name, 'sudo apt-get install redis-server');

async function startNode(settings: string[], mode: string[] = [], folder = tempFolder()) {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  /** Sends one command, on a connection of its own. */
  async function send(...command: string[]): Promise<any> {
    const client = await createClient({ url, socket: { reconnectStrategy: false } })
      .on('error', () => null)
      .connect();
    return client.sendCommand(command).finally(() => client.destroy());
  }
  const command = [
    program('redis-server'),
    ...mode,
    '--bind',
    '127.0.0.1',
    '--port',
    `${port}`,
    '--save',
    '',
    // The factor store refuses a server that has no such file.
    ...['--appendonly', 'yes', '--appendfsync', 'no'],
    ...settings,
  ];
  const setup = { command, folder, ready: () => send('PING') };
  const node = {
    ...(await launch(setup)),
    port,
    url,
    send,
    restart: async () => void Object.assign(node, await launch(setup)),
  };
  return node;
}

/** Before Redis 7, the port of a cluster's bus is always 10,000 above the server's own. */
async function busPort() {
  const { stdout } = await promisify(execFile)(program('redis-server'), ['--version']);
  return stdout.includes('v=6.') ? [] : ['--cluster-port', `${await freePort()}`];
}

/** Starts one server, or a cluster of several. In a cluster of six, each master has a replica. */
export async function startRedis(size = 1, ...settings: string[]) {
  const nodes: Awaited<ReturnType<typeof startNode>>[] = [];
  const clients: { destroy: () => void }[] = [];
  const onEach = <T>(act: (node: (typeof nodes)[number]) => T) =>
    Promise.all(nodes.map(async (node) => act(node)));
  async function close() {
    for (const client of clients.splice(0)) client.destroy();
    await onEach((node) => node.stop());
  }

  while (nodes.length < size) {
    const cluster = size > 1 ? ['--cluster-enabled', 'yes', ...(await busPort())] : [];
    nodes.push(await startNode([...cluster, ...settings]));
  }
  if (size > 1) {
    const addresses = nodes.map(({ port }) => `127.0.0.1:${port}`);
    await promisify(execFile)(program('redis-cli'), [
      '--cluster',
      'create',
      ...addresses,
      '--cluster-replicas',
      size === 6 ? '1' : '0',
      '--cluster-yes',
    ]);
    while (
      !(await onEach((node) => node.send('CLUSTER', 'INFO'))).every((info) =>
        String(info).includes('cluster_state:ok'),
      )
    )
      await setTimeout(50);
  }

  const { url } = nodes[0]!;
  return {
    url,
    nodes,
    close,
    async connect() {
      const client = await connectRedis(url, () => null);
      clients.push(client);
      return client;
    },
    /** Sends a command to each server. */
    send: (...command: string[]) => onEach((node) => node.send(...command)),
    /** Returns every key with its content. */
    async dump() {
      const READS: Record<string, string[]> = {
        hash: ['HGETALL'],
        zset: ['ZRANGE', '0', '-1'],
        list: ['LRANGE', '0', '-1'],
        string: ['GET'],
      };
      const entries = [];
      for (const node of nodes)
        for (const key of (await node.send('KEYS', '*')) as string[]) {
          const [command, ...rest] = READS[await node.send('TYPE', key)]!;
          entries.push([key, await node.send(command!, key, ...rest)]);
        }
      return JSON.stringify(entries);
    },
    stop: () => onEach((node) => node.stop()),
    crash: () => onEach((node) => node.crash()),
    restart: () => onEach((node) => node.restart()),
    freeze: () => onEach((node) => node.freeze()),
    thaw: () => onEach((node) => node.thaw()),
  };
}

/** Starts a primary and its replica behind one address. `swap` is a planned failover, which closes no connection. */
export async function startRedisPair(...settings: string[]) {
  const first = await startNode([...settings, '--repl-diskless-sync-delay', '0']);
  const nodes = [first, await startNode([...settings, '--replicaof', '127.0.0.1', `${first.port}`])];
  const proxy = await startProxy(first.port);
  async function until(node: typeof first, state: string) {
    while (!String(await node.send('INFO', 'replication')).includes(state)) await setTimeout(20);
  }
  await until(first, 'state=online');
  return {
    url: `redis://127.0.0.1:${proxy.port}`,
    async swap() {
      await nodes[0]!.send('FAILOVER');
      await until(nodes[0]!, 'master_link_status:up');
      proxy.target = nodes.reverse()[0]!.port;
    },
    close: () => (proxy.close(), Promise.all(nodes.map((node) => node.stop())).then(() => undefined)),
  };
}

/** Starts a Sentinel that knows the server at `port` as `primary`. */
export async function startSentinel(port: number) {
  const file = join(tempFolder(), 'sentinel.conf');
  writeFileSync(file, `sentinel monitor primary 127.0.0.1 ${port} 1\n`);
  return startNode([], [file, '--sentinel'], dirname(file));
}
