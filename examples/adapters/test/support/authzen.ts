import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import type { BatchAuthorizationEngine } from 'iam-contracts';
import { authZenServer, type AuthZenServerOptions } from '../../src/authzen-server.js';

/** The example server on loopback. Beside its address, it gives the token and the `headers` that a client needs. */
export async function serveAuthZen(
  engine: BatchAuthorizationEngine,
  options: Partial<AuthZenServerOptions> = {},
) {
  const token = crypto.randomUUID();
  const { fetch } = authZenServer({
    engine,
    url: 'https://pdp.example.test',
    tokens: [token],
    relations: ['editor', 'viewer'],
    ...options,
  });
  const server = serve({ fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false }) as Server;
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    url,
    token,
    headers: { authorization: `Bearer ${token}` },
    stop: () => server.close().closeAllConnections(),
  };
}
