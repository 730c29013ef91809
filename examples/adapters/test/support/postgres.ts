import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { SCHEMA } from '../../src/postgres-directory-store.js';
import { findProgram, freePort, launch, tempFolder } from './server.js';

const DEBIAN = '/usr/lib/postgresql';

export async function startPostgres() {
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

  const pool = new pg.Pool({ host: '127.0.0.1', port, user: 'iam', database: 'postgres', max: 50 }).on(
    'error',
    () => null,
  );
  const server = await launch({
    command: [program, '-D', folder, '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-F'],
    folder,
    options,
    stopSignal: 'SIGQUIT',
    ready: () => pool.query(SCHEMA),
  });
  return { pool, stop: server.stop, close: () => pool.end().then(server.stop) };
}
