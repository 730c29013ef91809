import { serve } from '@hono/node-server';
import { createApp } from './app.js';
import { wire } from './wiring.js';

const {
  PORT = '3000',
  ORIGIN = `http://localhost:${PORT}`,
  DATABASE_URL,
  REDIS_URL,
  MASTER_KEY,
  AUTHZEN_URL,
  AUTHZEN_TOKEN,
  CERBOS_URL,
} = process.env;

const services = await wire({
  origin: new URL(ORIGIN).origin,
  databaseUrl: DATABASE_URL,
  redisUrl: REDIS_URL,
  masterKey: MASTER_KEY,
  authZenUrl: AUTHZEN_URL,
  authZenToken: AUTHZEN_TOKEN,
  cerbosUrl: CERBOS_URL,
  log: console.log,
}).catch((error: unknown) => {
  console.error(`The shop cannot start: ${(error as Error).message}.`);
  process.exit(1);
});
serve({ fetch: createApp(services).fetch, hostname: '127.0.0.1', port: Number(PORT) }, () =>
  console.log(`The shop is at ${ORIGIN}. Log in as ada or bob, with the password "open sesame".`),
);
