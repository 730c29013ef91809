import { execFile, execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { postgresSchema } from 'iam-contracts-adapters/postgres';
import pg from 'pg';
import { findProgram, freePort, launch, tempFolder } from './server.js';

const DEBIAN = '/usr/lib/postgresql';

export async function startPostgres(schema = postgresSchema({ directory: true }), { fsync = false } = {}) {
  const folders = existsSync(DEBIAN)
    ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, 'bin'))
    : [];
  const program = findProgram('postgres', 'sudo apt-get install postgresql', ...folders);
  const [folder, port] = [tempFolder(), await freePort()];
  // PostgreSQL refuses to run as root.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const options = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  if (options.uid) chownSync(folder, options.uid, options.gid);
  execFileSync(
    join(dirname(program), 'initdb'),
    ['-D', folder, '-U', 'iam', '-A', 'trust', '-E', 'UTF8', '--no-locale', '--no-sync'],
    { ...options, cwd: folder, stdio: 'pipe' },
  );

  const pools: pg.Pool[] = [];
  function newPool(settings: pg.PoolConfig = {}) {
    const made = new pg.Pool({
      host: '127.0.0.1',
      port,
      user: 'iam',
      database: 'postgres',
      max: 10,
      ...settings,
    });
    pools.push(made.on('error', () => null));
    return made;
  }
  const pool = newPool({ max: 50 });
  const start = (ready: string) =>
    launch({
      command: [
        program,
        '-D',
        folder,
        '-h',
        '127.0.0.1',
        '-p',
        `${port}`,
        '-k',
        '',
        ...(fsync ? [] : ['-F']),
      ],
      folder,
      options,
      stopSignal: 'SIGQUIT',
      ready: () => pool.query(ready),
    });
  let server = await start(schema);

  /** Sends a signal to the server and to each of its processes. It stops the first, so that it starts no other. */
  async function signal(name: NodeJS.Signals) {
    await server.freeze();
    const children =
      readFileSync(`/proc/${server.pid}/task/${server.pid}/children`, 'utf8').match(/\d+/g) ?? [];
    for (const pid of [...children, server.pid]) process.kill(Number(pid), name);
  }
  const url = `postgres://iam@127.0.0.1:${port}/postgres`;
  return {
    url,
    pool,
    newPool,
    /** Returns what `pg_dump` prints. */
    dump: async () =>
      (await promisify(execFile)(join(dirname(program), 'pg_dump'), ['--data-only', url])).stdout,
    stop: () => server.stop(),
    freeze: () => signal('SIGSTOP'),
    thaw: () => signal('SIGCONT'),
    crash: () => signal('SIGKILL').then(server.crash),
    restart: async () => void (server = await start('SELECT')),
    close: () => Promise.all(pools.map((one) => one.end())).then(() => server.stop()),
  };
}
