import { directorySyncStoreChecks } from 'iam-contracts/conformance';
import {
  DirectoryUser,
  loginWithDirectory,
  parseDirectoryConfig,
  provisionDirectoryUser,
  syncDirectory,
} from 'iam-contracts/directory';
import { ldapSource } from 'iam-contracts-adapters/ldap';
import { postgresDirectoryStore } from 'iam-contracts-adapters/postgres';
import { AWKWARD, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest';

const { pool, newPool, close } = await startPostgres();
afterAll(close);
const store = postgresDirectoryStore(pool);
const secondStore = postgresDirectoryStore(newPool());
const rows = async (sql: string) => (await pool.query(sql)).rows;
const emptyStore = () => pool.query('TRUNCATE users, memberships, grants').then(() => store);
beforeEach(emptyStore);

const config = parseDirectoryConfig({
  organization_id: 'acme',
  jit: { default_roles: ['shop:guest', 'shop:clerk'] },
});
const user = new DirectoryUser({ username: 'ada', email: 'ada@example.test', emailVerified: true });

conforms(
  'DirectorySyncStore',
  'PostgreSQL',
  directorySyncStoreChecks({
    create: emptyStore,
    secondInstance: () => secondStore,
    readGrants: () => rows('SELECT * FROM grants'),
    breakBackend: () => rows('ALTER TABLE memberships RENAME TO gone'),
    dispose: () => rows('ALTER TABLE IF EXISTS gone RENAME TO memberships'),
    timeoutMs,
  }),
);

test('fifty first logins at once, over separate connections, make one user and no duplicate grant', async () => {
  for (const client of await Promise.all(Array.from({ length: 50 }, () => pool.connect()))) client.release();
  expect(pool.idleCount).toBe(50);
  const outcomes = await Promise.all(
    Array.from({ length: 50 }, () => provisionDirectoryUser({ user, config, store })),
  );
  expect(outcomes.map(({ status }) => status).sort()).toEqual([...Array(49).fill('linked'), 'provisioned']);
  expect(
    await Promise.all(
      ['users', 'memberships', 'grants'].map(async (table) => (await rows(`SELECT * FROM ${table}`)).length),
    ),
  ).toEqual([1, 1, 2]);
});

test('fifty first logins with one id and fifty emails, beside syncs, make one user and no duplicate grant', async () => {
  const alias = (index: number) =>
    new DirectoryUser({ ...user, email: `alias${index}@example.test`, directoryId: 'id' });
  async function* list() {
    yield alias(0);
  }
  const logins = Array.from({ length: 50 }, (_, index) =>
    provisionDirectoryUser({ user: alias(index), config, store }),
  );
  const syncs = logins
    .slice(0, 10)
    .map((login) =>
      login.then(() => syncDirectory({ source: { list }, store: secondStore, config, sessions: null })),
    );
  expect((await Promise.all(logins)).map(({ status }) => status).sort()).toEqual([
    ...Array(49).fill('linked'),
    'provisioned',
  ]);
  expect(await Promise.all(syncs)).toEqual(Array(10).fill({ changed: [], absent: [] }));
  expect([(await rows('SELECT FROM users')).length, (await rows('SELECT FROM grants')).length]).toEqual([
    1, 2,
  ]);
});

test('a local account in mixed case is a conflict', async () => {
  await rows(`INSERT INTO users (email) VALUES ('Ada@Example.test')`);
  expect((await provisionDirectoryUser({ user, config, store })).status).toBe('conflict');
});

test('a column that a table gains gets its default', async () => {
  const tables = ['users', 'memberships', 'grants'];
  for (const table of tables) await rows(`ALTER TABLE ${table} ADD note text DEFAULT 'new'`);
  onTestFinished(async () => {
    for (const table of tables) await rows(`ALTER TABLE ${table} DROP note`);
  });
  await provisionDirectoryUser({ user, config, store });
  for (const table of tables)
    expect(await rows(`SELECT DISTINCT note FROM ${table}`)).toEqual([{ note: 'new' }]);
});

test('a wait for the lock times out in the server too', async () => {
  const impatient = postgresDirectoryStore(newPool({ query_timeout: 3000 }), { lockTimeoutMs: 100 });
  await store.transaction('ada@example.test', async () => {
    await expect(provisionDirectoryUser({ user, config, store: impatient })).rejects.toThrow('lock timeout');
    expect(await rows('SELECT pid FROM pg_locks WHERE NOT granted')).toEqual([]);
  });
});

test('when PostgreSQL stops in a transaction, it rejects', async () => {
  const doomed = await startPostgres();
  onTestFinished(doomed.close);
  await expect(postgresDirectoryStore(doomed.pool).transaction('a', () => doomed.stop())).rejects.toThrow();
});

test('awkward usernames, groups and roles stay text in every filter and query, and a frozen OpenLDAP is an outage', async () => {
  const users = AWKWARD.map((text, index) => ({
    username: text,
    password: `pw ${text}`,
    email: `o'k_%${index}@example.test`,
    groups: [text],
  }));
  const connector = await startOpenLdap(users);
  onTestFinished(connector.close);
  const roleOf = (text: string) => `shop:${text.replace(/[ *]/g, '%')}`;
  const mapped = parseDirectoryConfig({
    organization_id: `o'rg`,
    group_map: Object.fromEntries(AWKWARD.map((text) => [text, roleOf(text)])),
  });
  const login = (username: string) =>
    loginWithDirectory({ connector, username, password: `pw ${username}`, config: mapped, store });

  for (const text of AWKWARD)
    expect(await login(text)).toMatchObject({ status: 'provisioned', roles: [roleOf(text)] });
  const active = async () =>
    (await rows('SELECT privilege_key FROM grants WHERE revoked_at IS NULL'))
      .map((row) => row.privilege_key)
      .sort();
  for (const [index, text] of AWKWARD.entries()) {
    expect(await active()).toEqual(AWKWARD.slice(index).map(roleOf).sort());
    await connector.leave(text, text);
    expect(await login(text)).toMatchObject({ status: 'linked', roles: [] });
  }
  await connector.freeze();
  const hasty = ldapSource({ ...connector.options, timeoutMs: 200 });
  expect(
    await loginWithDirectory({ connector: hasty, username: '*', password: 'pw *', config: mapped, store }),
  ).toMatchObject({ status: 'denied', unavailable: true });
});

test('with no organization, the directory id of a user who was deleted is free again', async () => {
  const lone = {
    user: new DirectoryUser({ ...user, directoryId: 'id' }),
    config: parseDirectoryConfig({}),
    store,
  };
  const statuses = [(await provisionDirectoryUser(lone)).status, (await provisionDirectoryUser(lone)).status];
  await rows('DELETE FROM users');
  expect([...statuses, (await provisionDirectoryUser(lone)).status]).toEqual([
    'provisioned',
    'linked',
    'provisioned',
  ]);
});
