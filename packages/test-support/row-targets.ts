// The adapters' readers of rows, for the fuzzer. Each target stores its input beside a sound row, which must still be read.
import assert from 'node:assert/strict';
import { SessionMeta, StepUpPurpose, SubjectRef, type ChallengeFactor } from 'iam-contracts';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import * as postgres from 'iam-contracts-adapters/postgres';
import { redisFactorStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import { createClient } from 'redis';
import { startRedis } from './redis.js';

const ada = new SubjectRef('user', 7);
const asText = (input: unknown) =>
  typeof input === 'string'
    ? input
    : JSON.stringify(input ?? null, (_, part: unknown) => (typeof part === 'bigint' ? Number(part) : part));

/** Returns the items of a list, or else throws what the list threw or passed to `onError`. */
async function survivors(
  list: (onError: (error: unknown) => void) => AsyncIterable<unknown> | Promise<readonly unknown[]>,
) {
  const [items, errors] = [[], []] as [unknown[], unknown[]];
  try {
    for await (const item of await list((error) => errors.push(error))) items.push(item);
  } catch (error) {
    errors.push(error);
  }
  assert.ok(items.length > 0, `the sound row was not read: ${String(errors)}`);
  if (errors.length > 0) throw errors[0];
  return items;
}

/** Answers every statement with these rows. A row always has its key, as a string. */
function poolWith(input: unknown, ...sound: object[]): postgres.PostgresPool {
  const rows = [{ ...(input as object), id: 'bad', handle: 'bad' }, ...sound].map((row) => ({
    json: asText(row),
  }));
  const client = {
    query: async () => ({ command: 'SELECT', rows }),
    on: String,
    off: String,
    release: String,
  };
  return { query: client.query, connect: async () => client };
}

const meta = new SessionMeta({ organizationId: 'acme' }).toJSON();
const session = {
  handle: 'good',
  subject: 'user:7',
  meta,
  started: 1,
  active: 2,
  aal2: 2,
  aal3: null,
  now: 3,
};
const passkey = { publicKey: 'AA', userHandle: 'AA', transports: ['usb'], counter: 1 };
const factor = { id: 'good', method: 'passkey', createdAt: 1, data: passkey };
const grant = {
  ...{ id: 'good', user: 'user:7', agent: 'agent:a', scopes: ['a'], purpose: 'p', status: 'revoked' },
  ...{ createdAt: 1, expiresAt: 3, organizationId: 'acme', revokedAt: 2, revokedBy: 'user:7' },
};

/** Returns the targets, and the function that stops their server. Half of Redis's readers are scripts, so it is real. */
export async function rowTargets() {
  const server = await startRedis();
  const redis = await createClient({ url: server.url }).connect();
  const options = { redis, prefix: 'iam:' };

  async function storedSession(input: unknown) {
    await redis.flushAll();
    const sessions = redisSessionStore(options);
    const [{ id }] = [
      await sessions.start(ada, new SessionMeta()),
      await sessions.start(ada, new SessionMeta()),
    ];
    const { handle } = (await sessions.find(id))!;
    const row = asText(input).replaceAll('abcdef', handle);
    await redis.hSet((await redis.keys('iam:sessions:*'))[0]!, handle, row);
    return survivors(async function* (onError) {
      const store = redisSessionStore({ ...options, onError });
      await store.resume(id);
      yield* store.describeForSubject(ada);
      await store.revokeByHandle(ada, handle, 'logout');
    });
  }

  async function storedFactor(input: unknown) {
    await redis.flushAll();
    await redis.rPush('iam:factors:user:7', [
      asText(input),
      asText({ id: 'good', method: 'passkey', ...passkey }),
    ]);
    return survivors((onError) => offeredPasskeys(redisFactorStore({ ...options, onError }), onError));
  }

  const now = Date.now();
  const targets = [
    [
      'a session in PostgreSQL',
      (input: unknown) =>
        survivors((onError) =>
          postgres.postgresSessionStore(poolWith(input, session), { onError }).describeForSubject(ada),
        ),
      [session],
    ],
    [
      'a factor in PostgreSQL',
      (input: unknown) =>
        survivors((onError) =>
          offeredPasskeys(postgres.postgresFactorStore(poolWith(input, factor), { onError }), onError),
        ),
      [factor],
    ],
    [
      'a consent in PostgreSQL',
      (input: unknown) =>
        survivors(() => postgres.postgresDelegationGrantStore(poolWith(input, grant)).listFor(ada)),
      [grant],
    ],
    [
      'an agent in PostgreSQL',
      (input: unknown) => postgres.postgresAgentRegistry(poolWith(input)).find(new SubjectRef('agent', 'a')),
      [{ status: 'active', maxScopes: ['a'], ownScopes: [], owner: 'user:7' }],
    ],
    [
      'a session in Redis',
      storedSession,
      [
        `${now} ${now} 1800 43200 ${now} - abcdef - ${asText({ subject: 'user:7', meta })}`,
        { subject: 'user:7', meta, started: now, active: now, aal2: now },
      ],
    ],
    [
      'a factor in Redis',
      storedFactor,
      [
        { id: 'a', method: 'passkey', createdAt: '2030-01-01T00:00:00Z', ...passkey },
        '{"method":"totp","secret":"JBSWY3DPEHPK3PXP"}',
      ],
    ],
  ];
  return { targets, close: () => (redis.destroy(), server.close()) };
}

async function offeredPasskeys(store: postgres.FactorStore, onError: (error: unknown) => void) {
  const { factor } = passkeyMethod({ store, rpName: 'Shop', origin: 'https://shop.example', onError });
  const { options } = await (factor as ChallengeFactor).begin(ada, new StepUpPurpose({ action: 'refund' }));
  return (options as { allowCredentials: unknown[] }).allowCredentials;
}
