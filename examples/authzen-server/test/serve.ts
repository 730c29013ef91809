import type { BatchAuthorizationEngine } from 'iam-contracts';
import { serveFetch } from 'iam-contracts-test-support/http';
import { authZenServer, type AuthZenServerOptions } from '../src/server.js';

/** The example server on loopback. Beside its address, it returns the token and the `headers` that a client needs. */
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
  return { ...(await serveFetch(fetch)), token, headers: { authorization: `Bearer ${token}` } };
}
