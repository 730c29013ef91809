import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';

/** A JSON server on loopback. `answer` gives a status and a body; text is sent as it is. */
export async function serve(answer: (body: any, request: IncomingMessage) => Promise<[number, unknown]>) {
  const server = createServer((request, response) => {
    void json(request)
      .then((body) => answer(body, request))
      .catch(() => [500, {}] as const)
      .then(([status, body]) =>
        response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body)),
      );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}
