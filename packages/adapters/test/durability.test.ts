// Settings of a server under which it could lose a write that took access away, or share one with another application.
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { DirectoryUser, parseDirectoryConfig, provisionDirectoryUser } from 'iam-contracts/directory';
import * as postgres from 'iam-contracts-adapters/postgres';
import {
  connectRedis,
  redisChallengeStore,
  redisFactorStore,
  redisSessionStore,
} from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { catalog, deny, role } from './support/policy.js';

const [server, database] = [await startRedis(), await startPostgres()];
afterAll(() => Promise.all([server.close(), database.close()]));
const ada = new SubjectRef('user', 7);
const factor = (id: string) => ({ id, method: 'totp', createdAt: null, data: {} });
const redis = await server.connect();

test('two applications on one Redis share no session, challenge or factor', async () => {
  const [shop, blog] = ['shop:', 'blog:'].map((prefix) => ({ redis, prefix, timeoutMs })) as [any, any];
  const { id } = await redisSessionStore(shop).start(ada, new SessionMeta());
  await redisChallengeStore(shop).put('k', 'v', Date.now() + 60_000);
  await redisFactorStore(shop).add(ada, factor('a'), 0);
  const seenBy = async (options: any) => [
    await redisSessionStore(options).active(id),
    await redisChallengeStore(options).get('k'),
    (await redisFactorStore(options).list(ada)).length,
  ];
  expect([await seenBy(shop), await seenBy(blog)]).toEqual([
    [true, 'v', 1],
    [false, null, 0],
  ]);
  for (const prefix of [undefined, '', '{'])
    expect(() => redisSessionStore({ redis, prefix } as any)).toThrow(`'iam:' keeps`);
});

test.each([
  ['appendonly', 'no', 'yes'],
  ['maxmemory-policy', 'allkeys-lru', 'volatile-lru'],
])(
  'with %s %s, a factor is added only if the host is durable or will not say',
  async (setting, risky, safe) => {
    const options = { redis, prefix: `${setting}:`, timeoutMs };
    await server.send('CONFIG', 'SET', setting, risky);
    await expect(redisFactorStore(options).add(ada, factor('a'), 0)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringMatching(`set ${setting}.*durable: true`),
    });
    expect(await redisFactorStore({ ...options, durable: true }).add(ada, factor('a'), 0)).toBe(true);

    await server.send('ACL', 'SETUSER', 'shy', 'on', '>pw', '~*', '+@all', '-@dangerous');
    const shy = await connectRedis(server.url.replace('//', '//shy:pw@'), () => null);
    onTestFinished(shy.destroy);
    expect(await redisFactorStore({ ...options, redis: shy }).add(ada, factor('b'), 1)).toBe(true);
    expect(await redisFactorStore(options).list(ada)).toHaveLength(2);

    await server.send('CONFIG', 'SET', setting, safe);
    expect(await redisFactorStore(options).add(ada, factor('c'), 2)).toBe(true);
  },
);

test('with synchronous_commit off, every write that takes access away commits synchronously, and activity does not', async () => {
  // A deferred trigger runs as its transaction commits.
  const tables = [
    'iam_sessions',
    'iam_challenges',
    'iam_factors',
    'iam_factor_counters',
    'iam_agents',
    'iam_delegation_grants',
    'grants',
    'iam_rules',
  ];
  await database.pool.query(`
    CREATE TABLE commits (setting text);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
      $$ BEGIN INSERT INTO commits VALUES (current_setting('synchronous_commit')); RETURN NULL; END $$;
    ${tables.map((table) => `CREATE CONSTRAINT TRIGGER note AFTER INSERT OR UPDATE OR DELETE ON ${table} INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note();`).join('')}`);
  const pool = database.newPool({ options: '-c synchronous_commit=off', max: 1 });
  const options = { timeoutMs };
  const [sessions, challenges, factors, agents, grants] = [
    postgres.postgresSessionStore(pool, options),
    postgres.postgresChallengeStore(pool, options),
    postgres.postgresFactorStore(pool, options),
    postgres.postgresAgentRegistry(pool, options),
    postgres.postgresDelegationGrantStore(pool, options),
  ];
  const [agent, later] = [new SubjectRef('agent', 'a'), new Date(Date.now() + 600_000)];
  const logIn = async () => (await sessions.start(ada, new SessionMeta())).id;
  const [first, second, third] = [await logIn(), await logIn(), await logIn()];
  const consent = {
    id: 'g',
    user: ada,
    agent,
    organizationId: null,
    scopes: [],
    purpose: '',
    status: 'active',
  } as const;
  await grants.create(new DelegationGrant({ ...consent, createdAt: new Date(), expiresAt: later }));
  const provision = (default_roles: string[]) =>
    provisionDirectoryUser({
      user: new DirectoryUser({ username: 'ada', email: 'ada@example.test', emailVerified: true }),
      config: parseDirectoryConfig({ organization_id: 'acme', jit: { default_roles } }),
      store: postgres.postgresDirectoryStore(pool),
    });
  await provision(['clerk']);

  const policy = postgres.postgresPolicy(pool, { catalog, timeoutMs });
  const change = { organizationId: 'acme', by: ada };
  await policy.write({ ...change, add: [role(ada, 'reader'), role(ada, 'admin')] });

  const writes = {
    write: () => policy.write({ ...change, remove: [role(ada, 'reader')] }),
    offboard: () => policy.offboard({ ...change, subject: ada, sessions: null, grants: null }),
    async inTransaction() {
      const transaction = await pool.connect();
      await transaction.query('BEGIN');
      await policy.write({ ...change, transaction, add: [deny(ada)] });
      await transaction.query('COMMIT');
      transaction.release();
    },
    rotate: () => sessions.rotate(first),
    revokeSession: () => sessions.revokeSession(first, 'logout'),
    revokeByHandle: async () => sessions.revokeByHandle(ada, (await sessions.find(second))!.handle, 'logout'),
    resume: () => sessions.resume(third),
    revokeAllForSubject: () => sessions.revokeAllForSubject(ada, 'logout'),
    increment: () => challenges.increment('k', later.getTime()),
    delete: () => challenges.delete('k'),
    add: () => factors.add(ada, factor('a'), 0),
    advance: () => factors.advance(ada, factor('a'), 1),
    remove: () => factors.remove(ada, 'a'),
    save: () => agents.save(new AgentDescriptor({ subject: agent, status: 'active', maxScopes: [] })),
    suspend: () => agents.suspend(agent, 'a test'),
    revoke: () => grants.revoke('g', ada),
    provision: () => provision([]),
  };
  for (const [name, write] of Object.entries(writes)) {
    await database.pool.query('DELETE FROM commits');
    await write();
    const { rows } = await database.pool.query('SELECT DISTINCT setting FROM commits');
    expect([name, rows]).toEqual([name, [{ setting: name === 'resume' ? 'off' : 'on' }]]);
  }
});
