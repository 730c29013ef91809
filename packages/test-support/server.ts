import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** The path of a program. A missing one fails with the command that installs it. */
export function findProgram(name: string, install: string, ...folders: string[]): string {
  // A test of the oldest servers names their folders in SERVER_PATH.
  const path = [
    ...(process.env.SERVER_PATH?.split(delimiter) ?? []),
    ...folders,
    ...(process.env.PATH ?? '').split(delimiter),
  ]
    .map((folder) => join(folder, name))
    .find((file) => existsSync(file));
  if (!path) throw new Error(`${name} is not installed. Run: ${install}`);
  return path;
}

// Each worker has its own ports, below those that the system hands out, so none is taken between the probe and its use.
const FIRST_PORT = 10_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 20) * 1000;
let portsTried = 0;

export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 1000; tries++) {
    const port = FIRST_PORT + (portsTried++ % 1000);
    const probe = createServer().listen(port, '127.0.0.1');
    if (!(await succeeds(once(probe, 'listening')))) continue;
    await once(probe.close(), 'close');
    return port;
  }
  throw new Error(`no free port from ${FIRST_PORT} on`);
}

const succeeds = (work: Promise<unknown>) =>
  work.then(
    () => true,
    () => false,
  );

/** Whether every thread of a process has stopped. */
function isStopped(pid: number) {
  const tasks = `/proc/${pid}/task`;
  if (!existsSync(tasks)) return execFileSync('ps', ['-o', 'state=', '-p', `${pid}`]).includes('T');
  try {
    return readdirSync(tasks).every((id) =>
      /^State:\s+T/m.test(readFileSync(`${tasks}/${id}/status`, 'utf8')),
    );
  } catch {
    // A thread ended while it was read.
    return false;
  }
}

// Not `os.tmpdir()`: another user must be able to reach it, and a socket's path must be short.
export const tempFolder = () => mkdtempSync('/tmp/iam-adapters-');

interface Launch {
  command: string[];
  folder: string;
  /** Rejects until the server answers. */
  ready: () => Promise<unknown>;
  options?: SpawnOptions;
  stopSignal?: NodeJS.Signals;
}

/**
 * Starts a server and waits for it. `crash` ends it, `stop` also removes its folder, and `freeze` makes it hang until
 * `thaw`. A signal takes effect later than it is sent, so they wait for the state.
 */
export async function launch({
  command: [program, ...args],
  folder,
  ready,
  options,
  stopSignal = 'SIGKILL',
}: Launch) {
  const child = spawn(program!, args, { ...options, cwd: folder, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
  child.on('error', (error) => (log += error.message));
  const closed = new Promise((resolve) => child.on('close', resolve));
  const kill = () => child.kill(stopSignal);
  process.on('exit', kill);

  async function crash() {
    kill();
    await closed;
    process.off('exit', kill);
  }

  async function stop() {
    await crash();
    rmSync(folder, { recursive: true, force: true });
  }

  async function freeze() {
    child.kill('SIGSTOP');
    for (let tries = 0; !isStopped(child.pid!); tries++) {
      if (tries > 2000) throw new Error(`${program} did not freeze`);
      await setTimeout(5);
    }
  }

  const thaw = () => void child.kill('SIGCONT');

  for (let tries = 0; !(await succeeds(ready())); tries++) {
    if (child.exitCode !== null || tries > 1000) {
      await stop();
      throw new Error(`${program} did not start:\n${log.slice(-4000)}`);
    }
    await setTimeout(25);
  }
  return { pid: child.pid!, stop, crash, freeze, thaw, output: () => log };
}

/** One address in front of several servers, as a DNS name is. `target` applies to new connections only. */
export async function startProxy(target: number) {
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: proxy.target, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ] as const) {
      sockets.add(from);
      from.on('error', () => null).on('close', () => (sockets.delete(from), to.destroy()));
      from.pipe(to);
    }
  });
  const proxy = {
    target,
    port: await freePort(),
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  await once(server.listen(proxy.port, '127.0.0.1'), 'listening');
  return proxy;
}
