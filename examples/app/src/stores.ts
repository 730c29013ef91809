import type { BatchAuthorizationEngine, Clock, RotatingSessionStore } from 'iam-contracts';
import type { ChallengeStore } from 'iam-contracts/step-up';
import { MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import {
  postgresChallengeStore,
  postgresFactorStore,
  postgresPolicy,
  postgresSchema,
  postgresSessionStore,
} from 'iam-contracts-adapters/postgres';
import {
  connectRedis,
  redisChallengeStore,
  redisFactorStore,
  redisSessionStore,
} from 'iam-contracts-adapters/redis';
import { memoryFactorStore, type FactorStore } from 'iam-contracts-adapters/totp';
import pg from 'pg';
import { CATALOG, seed } from './policy.js';

export interface StoreSettings {
  readonly databaseUrl?: string | undefined;
  readonly redisUrl?: string | undefined;
  /** For tests. Without it, the stores go by their server's time. */
  readonly clock?: Clock;
}

interface Stores {
  readonly sessions: RotatingSessionStore;
  readonly challenges: ChallengeStore;
  readonly factors: FactorStore;
  /** Only PostgreSQL stores the policy too. */
  readonly engine?: BatchAuthorizationEngine;
}

type OnError = (error: unknown) => void;

export async function openStores(
  { databaseUrl, redisUrl, clock }: StoreSettings,
  onError: OnError,
): Promise<Stores> {
  if (databaseUrl)
    return onPostgres(databaseUrl, clock, onError).catch(unusable('PostgreSQL', 'DATABASE_URL'));
  if (redisUrl) return onRedis(redisUrl, clock, onError).catch(unusable('Redis', 'REDIS_URL'));
  return {
    sessions: new MemorySessionRegistry({ clock }),
    challenges: new MemoryChallengeStore({ clock }),
    factors: memoryFactorStore(),
  };
}

async function onRedis(url: string, clock: Clock | undefined, onError: OnError): Promise<Stores> {
  const options = { redis: await connectRedis(url, onError), prefix: 'iam:', clock };
  return {
    sessions: redisSessionStore(options),
    challenges: redisChallengeStore(options),
    factors: redisFactorStore(options),
  };
}

async function onPostgres(url: string, clock: Clock | undefined, onError: OnError): Promise<Stores> {
  const pool = new pg.Pool({
    connectionString: url,
    connectionTimeoutMillis: 2000,
    query_timeout: 10_000,
  }).on('error', onError);
  await pool.query(postgresSchema());
  const [sessions, challenges] = [
    postgresSessionStore(pool, { clock }),
    postgresChallengeStore(pool, { clock }),
  ];
  setInterval(
    () => void Promise.all([sessions.purge(), challenges.purge()]).catch(onError),
    3_600_000,
  ).unref();
  const policy = postgresPolicy(pool, { catalog: CATALOG, clock, onError });
  await seed(policy);
  return { sessions, challenges, factors: postgresFactorStore(pool), engine: policy.engine };
}

/** The message names the variable and not its value, which may hold a password. */
function unusable(server: string, variable: string): (cause: unknown) => never {
  return (cause) => {
    const { message, code } = cause as Error & { code?: string };
    throw new Error(`${server} at ${variable} cannot be used (${message || String(code)})`, { cause });
  };
}
