// Every test of Active Directory is here, since only one domain controller can run.
import { SessionMeta, SubjectRef } from 'iam-contracts';
import { directorySourceChecks, type DirectoryEntry } from 'iam-contracts/conformance';
import { loginWithDirectory, parseDirectoryConfig, syncDirectory } from 'iam-contracts/directory';
import { ldapSource } from 'iam-contracts-adapters/ldap';
import { postgresDirectoryStore } from 'iam-contracts-adapters/postgres';
import { redisSessionStore } from 'iam-contracts-adapters/redis';
import { collect, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { startSamba } from 'iam-contracts-test-support/samba';
import { Client } from 'ldapts';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { directoryCases, HOOKS, person, platformOn } from './support/directory-cases.js';

const samba = await startSamba();
afterAll(samba.close);
type Unit = Awaited<ReturnType<typeof samba.unit>>;

async function start(...users: DirectoryEntry[]) {
  const unit = await samba.unit('Staff', users);
  onTestFinished(() => samba.ensureUp().then(unit.destroy));
  return { ...unit, admin: samba.admin };
}

/** Runs `between` after each page of a search, and may rename the attributes that it asks for. */
function intercept(between: () => unknown, rename = (attribute: string) => attribute) {
  const real = Reflect.get(Client.prototype, 'searchPaginated');
  const spy = vi.spyOn(Client.prototype, 'searchPaginated').mockImplementation(async function* (
    this: Client,
    baseDn,
    options,
  ) {
    for await (const page of real.call(this, baseDn, {
      ...options,
      attributes: options!.attributes!.map(rename),
    })) {
      yield page;
      await between();
    }
  });
  onTestFinished(() => spy.mockRestore());
  return spy;
}

directoryCases(start);

test('with objectSid as the id, two users of one domain have an account each', async () => {
  const { options } = await start(person('ada'), person('bob'));
  const { login, store } = platformOn(
    ldapSource({ ...options, schema: { ...options.schema, id: 'objectSid' } }),
  );
  expect([(await login('ada')).status, (await login('bob')).status]).toEqual(['provisioned', 'provisioned']);
  expect(store.snapshot().memberships[0]!.directory_id).toMatch(/^S-1-5-21(-\d+){4}$/);
});

test('a user with a sAMAccountName, no uid and only a primary group logs in, under the GUID that Samba shows', async () => {
  const unit = await start(person('ada'));
  const { login, sync, store } = platformOn(unit);
  expect((await login('ada')).roles).toEqual(['DomainUsers']);
  expect((await samba.sambaTool('user', 'show', 'ada')).stdout).toContain(
    `objectGUID: ${store.snapshot().memberships[0]!.directory_id}\n`,
  );

  await unit.addGroup('Night', [unit.userDn('ada')]);
  await unit.addGroup('Ops', [unit.groupDn('Night')]);
  await samba.admin.replace(unit.userDn('ada'), {
    primaryGroupID: (await samba.sidAt(unit.groupDn('Night'))).replace(/.*-/, ''),
  });
  expect((await sync()).changed).toMatchObject([{ added: ['Night', 'Ops'], revoked: [] }]);
  expect((await login('ada')).roles).toEqual(['DomainUsers', 'Night', 'Ops']);
  // A group cannot be deleted while it is someone's primary one.
  await unit.remove('ada');
});

test('member and memberOf come whole when they come in ranges', async () => {
  const groups = ['Night', 'Ops', 'All'];
  const unit = await start(...['ada', 'bob', 'eve'].map((name) => person(name, ...groups)));
  const whole = await collect(unit.list());
  // Samba gives a range only when it is asked for one, where Windows does so from 1,500 values on.
  intercept(
    () => null,
    (attribute) => (/^member(Of)?$/.test(attribute) ? `${attribute};range=0-0` : attribute),
  );
  const rest = vi.spyOn(Client.prototype, 'search');
  onTestFinished(() => rest.mockRestore());
  expect(await collect(unit.list())).toEqual(whole);
  expect(whole.map((user) => user.groups.filter((dn) => dn.includes('OU=Groups')).length)).toEqual([3, 3, 3]);
  expect(rest.mock.calls.map(([, options]) => options?.attributes?.[0])).toEqual(
    expect.arrayContaining(['member;range=1-*', 'memberof;range=1-*']),
  );
});

test('on Samba, PostgreSQL and Redis, a user in a nested group logs in, is renamed, and is offboarded by one sync', async () => {
  const crowd = Array.from({ length: 510 }, (_, index) => person(`u${index}`));
  const source = await start(person('ada', 'Night'), person('bob', 'Night'), ...crowd);
  await source.addGroup('Ops', [source.groupDn('Night')]);
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  onTestFinished(() => Promise.all([postgres.close(), redis.close()]).then(() => undefined));
  const [store, sessions] = [
    postgresDirectoryStore(postgres.pool),
    redisSessionStore({ prefix: 'iam:', redis: await redis.connect(), timeoutMs }),
  ];
  const config = parseDirectoryConfig({ organization_id: 'acme', group_map: { Ops: 'shop:operator' } });
  const login = (username: string) =>
    loginWithDirectory({ connector: source, store, config, username, password: 'pw' });
  const dump = () =>
    Promise.all(
      ['users', 'memberships', 'grants'].map(
        async (table) => (await postgres.pool.query(`SELECT * FROM ${table} ORDER BY ${table}`)).rows,
      ),
    );
  const nightly = () => syncDirectory({ source, store, config, sessions });

  const [ada, bob] = [await login('ada'), await login('bob')];
  expect(ada).toMatchObject({ status: 'provisioned', roles: ['shop:operator'] });
  const started = await Promise.all(
    [ada, bob].map(({ userId }) => sessions.start(new SubjectRef('user', userId!), new SessionMeta())),
  );
  await source.rename('ada', { username: 'countess', email: 'countess@example.test' });
  expect(await login('countess')).toMatchObject({
    status: 'linked',
    userId: ada.userId,
    roles: ['shop:operator'],
  });
  await source.disable('countess');
  expect(await login('countess')).toMatchObject({ status: 'denied', unavailable: false });

  const before = await dump();
  const searches = intercept(() => samba.crash());
  await expect(nightly()).rejects.toThrow();
  expect([searches.mock.calls.length, (await login('bob')).unavailable, await dump()]).toEqual([
    1,
    true,
    before,
  ]);
  searches.mockRestore();
  await samba.ensureUp();

  const counted = intercept(() => null);
  expect(await nightly()).toEqual({
    changed: [{ userId: ada.userId, added: [], revoked: ['shop:operator'] }],
    absent: [ada.userId],
  });
  expect(counted).toHaveBeenCalledTimes(3);
  expect((await postgres.pool.query('SELECT subject_id FROM grants WHERE revoked_at IS NULL')).rows).toEqual([
    { subject_id: bob.userId },
  ]);
  expect(await Promise.all(started.map(({ id }) => sessions.active(id)))).toEqual([false, true]);
});

describe('the suites', () => {
  // A unit with 1,600 groups takes long to make, so the checks share one. They only read it, or hide its groups at the very end.
  let crowd: Promise<Unit> | undefined;
  const crowdOf = (users: readonly DirectoryEntry[]) => (crowd ??= samba.unit('Crowd', users));
  const failures = {
    breakBackend: samba.crash,
    breakGroupLookup: (unit: Unit) => unit.hideGroups(),
    dispose: (unit: Unit) =>
      samba.ensureUp().then(() => (unit.options.userBaseDn.includes('Crowd') ? null : unit.destroy())),
    timeoutMs,
  };
  const isCrowd = (users: readonly DirectoryEntry[]) => users[0]!.groups.length > 1000;

  conforms(
    'DirectorySource',
    'Samba',
    directorySourceChecks({
      create: ({ users }) => (isCrowd(users) ? crowdOf(users) : samba.unit('Staff', users)),
      ...HOOKS,
      ...failures,
    }),
  );
});
