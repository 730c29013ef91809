import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import { DirectoryUser, parseDirectoryConfig, provisionDirectoryUser } from 'iam-contracts/directory';
import * as postgres from 'iam-contracts-adapters/postgres';
import { collect } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';

const { postgresSchema, postgresSessionStore } = postgres;
const { url, pool, newPool, close } = await startPostgres();
afterAll(close);
const rowsOf = async (sql: string) => (await pool.query(sql)).rows;
const tables = async () =>
  (
    await rowsOf(
      `SELECT schemaname || '.' || tablename AS name FROM pg_tables WHERE schemaname !~ '^(pg_|information)' ORDER BY 1`,
    )
  ).map(({ name }) => name);
const ada = new SubjectRef('user', 7);

beforeEach(async () => {
  for (const { name } of await rowsOf(
    `SELECT oid::regnamespace AS name FROM pg_namespace WHERE nspname !~ '^(pg_|information)'`,
  ))
    await pool.query(`DROP SCHEMA ${name} CASCADE`);
  await pool.query('CREATE SCHEMA public');
});

test('the directory’s tables are created only if they are asked for', async () => {
  await pool.query(postgresSchema());
  const ours = await tables();
  expect(ours.filter((name) => !name.startsWith('public.iam_'))).toEqual([]);
  await pool.query(postgresSchema({ directory: true }));
  expect((await tables()).filter((name) => !ours.includes(name))).toEqual([
    'public.grants',
    'public.iam_directory_ids',
    'public.memberships',
    'public.users',
  ]);
});

// Each process first looks for a table, so that its connection remembers that there is none, and then waits for the others.
const PROCESS = `
  const client = new (require('pg').Client)({ connectionString: process.argv[1], options: process.argv[2] });
  client.connect().then(async () => {
    await client.query("SELECT to_regclass('iam_sessions'), to_regclass('app.iam_sessions'), to_regnamespace('app')");
    console.log('ready');
    await client.query(await require('node:stream/consumers').text(process.stdin));
  }).catch((error) => console.error(error.message)).finally(() => client.end());`;

test.each([
  ['read\\ committed', {}],
  ['serializable', { schema: 'app' }],
])('20 processes run it at once, at the isolation level %s, with %j', async (level, options) => {
  const processes = Array.from({ length: 20 }, () =>
    spawn(process.execPath, ['-e', PROCESS, url, `-c default_transaction_isolation=${level}`]),
  );
  await Promise.all(processes.map(({ stdout }) => once(stdout, 'data')));
  for (const { stdin } of processes) stdin.end(postgresSchema({ ...options, directory: true }));
  expect(await Promise.all(processes.map(({ stderr }) => text(stderr)))).toEqual(Array(20).fill(''));
  expect(await rowsOf(`SELECT FROM pg_indexes WHERE indexname ~ '^iam_sessions_subject'`)).toHaveLength(1);
});

test('on tables that are up to date, it locks none, needs no right to create, and keeps the transaction’s settings', async () => {
  const sql = postgresSchema({ schema: 'app', directory: true });
  await pool.query(`${sql} CREATE ROLE visitor; GRANT USAGE ON SCHEMA app TO visitor`);
  const client = await newPool().connect();
  try {
    await client.query(`BEGIN; SET LOCAL ROLE visitor; SET LOCAL lock_timeout = '7s'; ${sql}`);
    const locks = await rowsOf(
      `SELECT FROM pg_locks JOIN pg_class ON oid = relation WHERE relnamespace = 'app'::regnamespace`,
    );
    expect([locks, (await client.query('SHOW lock_timeout')).rows]).toEqual([[], [{ lock_timeout: '7s' }]]);
  } finally {
    await client.query('ROLLBACK');
    client.release();
  }
});

describe('beside another program', () => {
  test.each([
    ['iam_sessions', 'id text, user_id text, aal text, last_activity_at timestamptz'],
    ['iam_agents', 'id text, subject text, status text, max_scopes json'],
    ['users', 'id bigint, name text, email text, email_verified_at timestamptz, password text'],
  ])(
    'that has %s, it fails with the remedy and creates nothing, and the remedy works',
    async (table, columns) => {
      await pool.query(`CREATE TABLE ${table} (${columns}); INSERT INTO ${table} DEFAULT VALUES`);
      const theirs = await rowsOf(`SELECT * FROM ${table}`);
      await expect(pool.query(postgresSchema({ directory: true }))).rejects.toThrow(
        new RegExp(`the table ${table} belongs to another program.*the option schema`),
      );
      expect(await tables()).toEqual([`public.${table}`]);
      await pool.query(postgresSchema({ schema: 'auth', directory: true }));
      await useEveryStore('auth');
      expect(await rowsOf(`SELECT * FROM ${table}`)).toEqual(theirs);
    },
  );

  test('its table users does not matter unless the directory is asked for', async () => {
    await pool.query(`CREATE TABLE users (id bigint); ${postgresSchema()}`);
    expect(await tables()).toContain('public.iam_sessions');
  });

  test('a column that it added to a table of ours stays', async () => {
    await pool.query(`${postgresSchema()} ALTER TABLE iam_sessions ADD note text; ${postgresSchema()}`);
    expect(await rowsOf('SELECT note FROM iam_sessions')).toEqual([]);
  });
});

describe('with our tables further along the search path', () => {
  const later = newPool({ options: '-c search_path=app,public' });

  test('it uses them, and adds none', async () => {
    await pool.query(`${postgresSchema({ directory: true })} CREATE SCHEMA app`);
    const [before, { id }] = [await tables(), await postgresSessionStore(pool).start(ada, new SessionMeta())];
    await later.query(postgresSchema({ directory: true }));
    expect([await tables(), await postgresSessionStore(later).active(id)]).toEqual([before, true]);
  });

  test('it refuses a schema that would hide them, and accepts one that would not', async () => {
    await pool.query(postgresSchema());
    const before = await tables();
    await expect(later.query(postgresSchema({ schema: 'app' }))).rejects.toThrow(/would hide.*SET SCHEMA/);
    expect(await tables()).toEqual(before);
    await later.query(postgresSchema({ schema: 'other' }));
    expect(await tables()).toContain('other.iam_sessions');
  });
});

test.each(['My App', `a"; DROP SCHEMA public; --'`, '$iam$ $_iam$ \\ 100% $1 $&', 'select', '订单'])(
  'every store works in the schema %s',
  async (schema) => {
    await pool.query(postgresSchema({ schema, directory: true }));
    await newPool({ options: '-c standard_conforming_strings=off' }).query(
      postgresSchema({ schema, directory: true }),
    );
    await useEveryStore(schema);
    expect((await tables()).filter((name) => !name.startsWith(`${schema}.`))).toEqual([]);
  },
);

/** Sends each statement of each store. No table of ours is on the search path, so one that is not qualified fails. */
async function useEveryStore(schema: string) {
  const sessions = postgresSessionStore(pool, { schema });
  const { id } = (await sessions.rotate((await sessions.start(ada, new SessionMeta())).id))!;
  const { handle } = (await sessions.resume(id))!;
  await sessions.raise(ada, handle, 'aal2');
  expect(await collect(sessions.describeForSubject(ada))).toMatchObject([{ aal: 'aal2' }]);
  await Promise.all([
    sessions.revokeSession(id, ''),
    sessions.revokeByHandle(ada, handle, ''),
    sessions.revokeAllForSubject(ada, ''),
    sessions.purge(),
  ]);

  const challenges = postgres.postgresChallengeStore(pool, { schema });
  const expiresAt = Date.now() + 60_000;
  await Promise.all([
    challenges.put('a', 'x', expiresAt),
    challenges.increment('b', expiresAt),
    challenges.purge(),
  ]);
  expect([await challenges.get('a'), await challenges.delete('b')]).toEqual(['x', true]);

  const factors = postgres.postgresFactorStore(pool, { schema });
  const factor = { id: 'f', method: 'totp', createdAt: null, data: {} };
  await factors.add(ada, factor, 0);
  await Promise.all([factors.update(ada, factor), factors.advance(ada, factor, 1)]);
  expect([await factors.list(ada), await factors.remove(ada, 'f')]).toEqual([[factor], true]);

  const [agents, agent] = [postgres.postgresAgentRegistry(pool, { schema }), new SubjectRef('agent', 'a')];
  await agents.save(new AgentDescriptor({ subject: agent, status: 'active', maxScopes: [] }));
  await agents.suspend(agent, '');
  expect((await agents.find(agent))?.status).toBe('suspended');

  const grants = postgres.postgresDelegationGrantStore(pool, { schema });
  const times = { createdAt: new Date(0), expiresAt: new Date(expiresAt) };
  await grants.create(
    new DelegationGrant({
      id: 'g',
      user: ada,
      agent,
      scopes: [],
      purpose: '',
      status: 'active',
      organizationId: null,
      ...times,
    }),
  );
  await grants.revoke('g', ada);
  expect([await collect(grants.listFor(ada)), await collect(grants.listActive(ada, agent))]).toEqual([
    [await grants.find('g')],
    [],
  ]);

  const store = postgres.postgresDirectoryStore(pool, { schema });
  for (const name of ['a', 'b']) {
    const user = new DirectoryUser({
      username: name,
      email: `${name}@example.test`,
      emailVerified: true,
      directoryId: 'id',
    });
    const config = parseDirectoryConfig({ organization_id: 'acme', jit: { default_roles: [name] } });
    await provisionDirectoryUser({ user, config, store });
  }
  await store.transaction('', (transaction) => transaction.findMembership('acme', ''));
  expect(await collect(store.listMembers('acme'))).toMatchObject([{ email: 'b@example.test', roles: ['b'] }]);
}
