// postgresSchema on the tables and rows of each release.
import { readFileSync } from 'node:fs';
import { SubjectRef } from 'iam-contracts';
import {
  DirectoryUser,
  parseDirectoryConfig,
  provisionDirectoryUser,
  syncDirectory,
} from 'iam-contracts/directory';
import {
  postgresAgentRegistry,
  postgresDirectoryStore,
  postgresSchema,
} from 'iam-contracts-adapters/postgres';
import { collect } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, describe, expect, test } from 'vitest';

const { pool, newPool, close } = await startPostgres();
afterAll(close);
const read = (name: string) => readFileSync(`test/fixtures/${name}`, 'utf8');
const rowsOf = async (sql: string) => (await pool.query(sql)).rows;
const reset = (sql: string) => pool.query(`DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${sql}`);
const SQL = postgresSchema({ directory: true });

/** Every column, constraint and index. */
const layout = () =>
  rowsOf(`
    SELECT concat_ws(' ', table_name, column_name, data_type, collation_name, is_nullable, column_default, is_identity) AS line
      FROM information_schema.columns WHERE table_schema = 'public'
    UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 1`);
const fresh = await layout();

async function contents() {
  const tables = await rowsOf(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const entries = tables.map(async ({ tablename }) => [
    tablename,
    await rowsOf(`SELECT * FROM ${tablename} t ORDER BY t::text`),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

// The fixture of 1.0.0 has no rows. These are those of 1.1.0, which wrote the same values into the columns of 1.0.0.
const OF_1_0_0 = read('schema-1.0.0.sql') + read('postgres-1.1.0.sql').replace(/^(?!INSERT).*/gm, '');

describe.each([
  ['1.0.0', OF_1_0_0],
  ['1.1.0', read('postgres-1.1.0.sql')],
  // Its directory has the tables of 1.1.0.
  ['1.2.0', read('postgres-1.1.0.sql') + read('postgres-1.2.0.sql')],
])('a database of %s', (_, sql) => {
  test('keeps every row, and gets exactly the tables of a new one, however often it is upgraded', async () => {
    await reset(sql);
    const before = await contents();
    expect(before.grants).toHaveLength(3);
    await Promise.all(Array.from({ length: 20 }, () => pool.query(SQL)));
    await pool.query(SQL);
    expect(await contents()).toMatchObject(before);
    expect(await layout()).toEqual(fresh);
  });

  test('a sync takes no role from a member who is listed with it', async () => {
    await reset(sql + SQL);
    const store = postgresDirectoryStore(pool);
    const members = await collect(store.listMembers('acme'));
    const roles = members.flatMap((member) => member.roles);
    async function* list() {
      for (const { email, directory_id: directoryId, roles: groups } of members)
        yield new DirectoryUser({ username: email, email, emailVerified: true, directoryId, groups });
    }
    const config = parseDirectoryConfig({
      organization_id: 'acme',
      group_map: Object.fromEntries(roles.map((role) => [role, role])),
    });
    expect(roles).not.toEqual([]);
    expect(await syncDirectory({ source: { list }, store, config, sessions: null })).toEqual({
      changed: [],
      absent: [],
    });
  });

  test('links a login to its user', async () => {
    await reset(sql + SQL);
    const [{ id }] = await rowsOf(`SELECT id FROM users WHERE name = 'ada'`);
    const user = new DirectoryUser({
      username: 'ada',
      email: 'ada@example.test',
      emailVerified: true,
      directoryId: 'id-ada',
    });
    const config = parseDirectoryConfig({ organization_id: 'acme' });
    expect(await provisionDirectoryUser({ user, config, store: postgresDirectoryStore(pool) })).toMatchObject(
      { status: 'linked', userId: id },
    );
    expect(await rowsOf(`SELECT user_id FROM memberships WHERE directory_id = 'id-ada'`)).toEqual([
      { user_id: id },
    ]);
  });
});

test('an upgrade gives up behind an open reader, so that logins do not queue behind it, and changes nothing', async () => {
  await reset(OF_1_0_0);
  const before = await layout();
  const reader = await newPool().connect();
  await reader.query('BEGIN; SELECT FROM memberships');
  try {
    await expect(pool.query(SQL)).rejects.toThrow('lock timeout');
    expect(await layout()).toEqual(before);
  } finally {
    await reader.query('ROLLBACK');
    reader.release();
  }
});

test('on the tables of 1.2.0, a store that needs an upgrade names it', async () => {
  await reset(read('postgres-1.1.0.sql') + read('postgres-1.2.0.sql'));
  const user = new DirectoryUser({
    username: 'ada',
    email: 'ada@example.test',
    emailVerified: true,
    directoryId: 'id',
  });
  for (const call of [
    () => postgresAgentRegistry(pool).find(new SubjectRef('agent', 'mailer')),
    () =>
      provisionDirectoryUser({ user, config: parseDirectoryConfig({}), store: postgresDirectoryStore(pool) }),
  ])
    await expect(call()).rejects.toThrow(/does not exist. Run postgresSchema/);
});
