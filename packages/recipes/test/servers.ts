import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { createAuthenticator, type CreateAuthenticatorOptions, type Guard } from 'iam-contracts/guard';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { listen } from 'iam-contracts-test-support/http';

/** Each recipe as a server on loopback, set up as its framework's own guide does. */
export const FRAMEWORKS = {
  express: (app: any) => listen(createServer(app)),
  fastify: async (app: any) => ({
    url: (await app.listen({ host: '127.0.0.1', port: 0 })) as string,
    stop: () => void app.close(),
  }),
  hono: (app: any) => listen(createServer(getRequestListener(app.fetch) as () => void)),
};

export async function serveRecipe(
  folder: string,
  name: keyof typeof FRAMEWORKS,
  guard: Guard,
  verifyToken: CreateAuthenticatorOptions['verifyToken'],
  sessions = new MemorySessionRegistry(),
) {
  const { url, stop } = await FRAMEWORKS[name](
    (await import(`${folder}/${name}.ts`)).createApp(
      guard,
      createAuthenticator({ guard, sessions, origins: ['https://shop.example'], verifyToken }),
    ),
  );
  /** Returns the status, the challenge and the body. */
  async function pay(token: string | null, organization = 'acme', headers = {}) {
    const response = await fetch(`${url}/orgs/${organization}/payouts`, {
      method: 'POST',
      headers: token === null ? headers : { authorization: `Bearer ${token}` },
    });
    return [response.status, response.headers.get('www-authenticate'), await response.text()] as const;
  }
  return { pay, stop, sessions };
}
