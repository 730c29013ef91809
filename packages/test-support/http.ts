import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';

/** A JSON server on loopback. `answer` returns a status and a body. A string is sent as it is. */
export async function serve(answer: (body: any, request: IncomingMessage) => Promise<[number, unknown]>) {
  const server = createServer((request, response) => {
    void json(request)
      .then((body) => answer(body, request))
      .catch(() => [500, {}] as const)
      .then(([status, body]) =>
        response.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body)),
      );
  });
  return listen(server);
}

/** Serves a Fetch API handler on loopback. */
export const serveFetch = (handler: Parameters<typeof getRequestListener>[0]) =>
  listen(
    createServer((...args) => void getRequestListener(handler, { overrideGlobalObjects: false })(...args)),
  );

/** Starts a server on a free port of loopback. */
export async function listen(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, stop: () => server.close().closeAllConnections() };
}
