import { createClient } from 'redis';
import { findProgram, freePort, launch, tempFolder } from './server.js';

export async function startRedis() {
  const program = findProgram('redis-server', 'sudo apt-get install redis-server');
  const port = await freePort();
  const clients: { isOpen: boolean; destroy: () => void }[] = [];
  async function connect() {
    const client = createClient({ socket: { host: '127.0.0.1', port, reconnectStrategy: false } }).on(
      'error',
      () => null,
    );
    clients.push(client);
    return client.connect();
  }
  const server = await launch({
    command: [program, '--bind', '127.0.0.1', '--port', `${port}`, '--save', ''],
    folder: tempFolder(),
    ready: connect,
  });
  async function close() {
    for (const client of clients) if (client.isOpen) client.destroy();
    await server.stop();
  }
  return { ...server, connect, close };
}
