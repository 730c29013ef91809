import { spawn, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** The path of a program. A missing one fails with the command that installs it. */
export function findProgram(name: string, install: string, ...folders: string[]): string {
  const path = [...folders, ...(process.env.PATH ?? '').split(delimiter)]
    .map((folder) => join(folder, name))
    .find((file) => existsSync(file));
  if (!path) throw new Error(`${name} is not installed. Run: ${install}`);
  return path;
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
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

/** Starts a server and waits for it. `stop` ends it and removes its folder; `freeze` makes it hang. */
export async function launch({
  command: [program, ...args],
  folder,
  ready,
  options,
  stopSignal = 'SIGKILL',
}: Launch) {
  const child = spawn(program!, args, { ...options, cwd: folder, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (log = (log + chunk).slice(-4000)));
  child.on('error', (error) => (log += error.message));
  const closed = new Promise((resolve) => child.on('close', resolve));
  const kill = () => child.kill(stopSignal);
  process.on('exit', kill);

  async function stop() {
    kill();
    await closed;
    process.off('exit', kill);
    rmSync(folder, { recursive: true, force: true });
  }

  for (
    let tries = 0;
    !(await ready().then(
      () => true,
      () => false,
    ));
    tries++
  ) {
    if (child.exitCode !== null || tries > 1000) {
      await stop();
      throw new Error(`${program} did not start:\n${log}`);
    }
    await setTimeout(25);
  }
  return { stop, freeze: () => child.kill('SIGSTOP') };
}
