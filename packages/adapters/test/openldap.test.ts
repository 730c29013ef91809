import { directorySourceChecks, type DirectoryEntry } from 'iam-contracts/conformance';
import { ldapSource, OPENLDAP } from 'iam-contracts-adapters/ldap';
import { collect, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { BASE } from 'iam-contracts-test-support/ldap';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { Client } from 'ldapts';
import { expect, onTestFinished, test, vi } from 'vitest';
import { directoryCases, HOOKS, person, platformOn } from './support/directory-cases.js';

type Server = Awaited<ReturnType<typeof startOpenLdap>>;
const failures = {
  breakBackend: (ldap: Server) => ldap.stop(),
  breakGroupLookup: (ldap: Server) => ldap.hideGroups(),
  dispose: (ldap: Server) => ldap.close(),
  timeoutMs,
};

conforms(
  'DirectorySource',
  'OpenLDAP',
  directorySourceChecks({ create: ({ users }) => startOpenLdap(users), ...HOOKS, ...failures }),
);

async function start(users: DirectoryEntry[], settings?: Parameters<typeof startOpenLdap>[1]) {
  const ldap = await startOpenLdap(users, settings);
  onTestFinished(ldap.close);
  return ldap;
}

directoryCases((...users) => start(users));

test('where memberOf is known and never filled in, a user has their real groups, however a group spells them', async () => {
  const ldap = await start([person('ada', 'Night')], { fillsMemberOf: false });
  await ldap.addGroup('Ops', ['UID=Ada, DC=Example, DC=Test']);
  const { login, sync } = platformOn(ldap);
  expect([(await login('ada')).roles, await sync()]).toEqual([['Night', 'Ops'], { changed: [], absent: [] }]);
});

test('one group that the service account may not read is a failure, and no shorter list', async () => {
  const ldap = await start([person('ada', 'Night', 'Ops')]);
  await ldap.admin.add(ldap.groupDn('Ops'), { description: 'hidden' });
  await expect(ldap.authenticate('ada', 'pw')).rejects.toThrow('cn=Ops');
  await expect(collect(ldap.list())).rejects.toThrow('cn=Ops');
});

test('attributes are found in any case', async () => {
  const { options } = await start([person('ada', 'Ops')]);
  const schema = {
    ...OPENLDAP,
    username: 'UID',
    email: 'MAIL',
    id: 'entryuuid',
    member: 'MEMBER',
    memberOf: 'memberof',
  };
  expect(await collect(ldapSource({ ...options, schema }).list())).toEqual([
    await ldapSource(options).authenticate('ada', 'pw'),
  ]);
});

test('a user with two addresses, in either order, has none until pickEmail chooses, and is then one user', async () => {
  const ldap = await start([person('ada', 'Ops'), person('bob', 'Ops')]);
  const { login, store } = platformOn(ldap);
  const picking = platformOn(
    ldapSource({ ...ldap.options, pickEmail: (all, name) => all.find((one) => one.startsWith(name)) }),
    store,
  );
  for (const order of [1, -1]) {
    for (const name of ['ada', 'bob']) {
      await ldap.admin.replace(ldap.userDn(name), {
        mail: ['all@example.test', `${name}@example.test`].sort(() => order),
      });
      expect([(await login(name)).reason, (await picking.login(name)).ok()]).toEqual([
        'jit_requires_email',
        true,
      ]);
    }
  }
  expect(store.snapshot().users.map(({ email }) => email)).toEqual(['ada@example.test', 'bob@example.test']);
});

test('shadowExpire and a start that is still to come make an account unusable', async () => {
  const ldap = await start(['ada', 'bob', 'eve', 'joe'].map((name) => person(name, 'Ops')));
  await ldap.admin.replace(ldap.userDn('ada'), { shadowExpire: '1' });
  await ldap.admin.replace(ldap.userDn('bob'), { pwdStartTime: '29990101000000Z' });
  await ldap.admin.replace(ldap.userDn('eve'), {
    shadowExpire: '-1',
    pwdStartTime: '202001010000+0200',
    pwdEndTime: '29990101000000.5Z',
  });
  expect((await collect(ldap.list())).map(({ username }) => username)).toEqual(['eve', 'joe']);
});

test('a listing that the server caps, or whose pages end early, rejects', async () => {
  const users = Array.from({ length: 600 }, (_, index) => person(`u${index}`, 'Ops'));
  await expect(collect((await start(users, { pagedTotal: '550' })).list())).rejects.toMatchObject({
    code: 4,
  });

  // No server here sends an empty page before the last, so the client is made to meet one.
  const ldap = await start(users);
  const pages = vi.spyOn(Client.prototype, 'searchPaginated');
  onTestFinished(() => pages.mockRestore());
  pages.mockImplementation(async function* () {
    yield { searchEntries: [{ dn: 'uid=u0' }], searchReferences: [] };
    yield { searchEntries: [], searchReferences: [] };
  });
  await expect(collect(ldap.list())).rejects.toThrow('ends its pages early');
});

test.each([
  ['ada', 'ᵃda'],
  ['straße', 'STRAẞE'],
])(
  '%s and %s are two entries, and the listing gives each the groups that a login does',
  async (one, other) => {
    const ldap = await start(
      [person(one, 'Admins'), person(other, 'Ops')].map((user, index) => ({
        ...user,
        email: `${index}@example.test`,
      })),
    );
    const logins = [await ldap.authenticate(one, 'pw'), await ldap.authenticate(other, 'pw')];
    expect(logins.map((user) => user?.groups)).toEqual([[`cn=Admins,${BASE}`], [`cn=Ops,${BASE}`]]);
    expect(await collect(ldap.list())).toEqual(logins);
  },
);

test('a group does not pass its parents to a group with a similar name', async () => {
  const ldap = await start([person('ada', 'admins'), person('bob', 'ᵃdmins')]);
  await ldap.addGroup('All', [ldap.groupDn('ADMINS')]);
  const listed = await collect(ldap.list());
  expect(listed.map(({ groups }) => groups.includes(`cn=All,${BASE}`))).toEqual([true, false]);
});

test('a group outside baseDn is ignored, although memberOf names it', async () => {
  const ldap = await start([person('ada', 'Ops')]);
  const baseDn = `ou=groups,${BASE}`;
  await ldap.admin.create(baseDn, { objectClass: 'organizationalUnit', ou: 'groups' });
  await ldap.admin.create(`cn=Night,${baseDn}`, {
    objectClass: 'groupOfNames',
    cn: 'Night',
    member: ldap.userDn('ada'),
  });
  const source = ldapSource({ ...ldap.options, baseDn: 'OU=Groups, DC=example, DC=test', userBaseDn: BASE });
  const users = [await source.authenticate('ada', 'pw'), ...(await collect(source.list()))];
  expect(users.map((user) => user?.groups)).toEqual(Array(2).fill([`cn=Night,${baseDn}`]));
});

test('a group that still lists a renamed user by their old name fails with the entry and the remedy', async () => {
  const ldap = await start([person('ada', 'Ops'), person('bob', 'Ops')]);
  await ldap.admin.client.modifyDN(ldap.userDn('ada'), `uid=ida,${BASE}`);
  await expect(collect(ldap.list())).rejects.toThrow(/uid=ida,.*cn=Ops,.*refint/);
});

test('a user who must reset their password cannot log in, but has not left', async () => {
  const ldap = await start([person('ada', 'Ops')]);
  await ldap.admin.replace(ldap.userDn('ada'), { pwdReset: 'TRUE' });
  expect([await ldap.authenticate('ada', 'pw'), (await collect(ldap.list())).length]).toEqual([null, 1]);
});

test('a permanent lock counts however its time is written', async () => {
  const times = ['000001010000Z', '00000101000000Z', '0000010100Z', '00000101000000.0Z'];
  const ldap = await start([...times.map((_, index) => person(`u${index}`, 'Ops')), person('ada', 'Ops')]);
  for (const [index, pwdAccountLockedTime] of times.entries())
    await ldap.admin.replace(ldap.userDn(`u${index}`), { pwdAccountLockedTime });
  expect((await collect(ldap.list())).map(({ username }) => username)).toEqual(['ada']);
});

test('an empty first page loses no entry', async () => {
  const ldap = await start([person('ada', 'Ops')]);
  // slapd never sends such a page, so this does what ldapts does when it gets one.
  const pages = vi.spyOn(Client.prototype, 'searchPaginated').mockImplementation(async function* () {
    yield { searchEntries: [], searchReferences: [] };
  });
  onTestFinished(() => pages.mockRestore());
  expect(await collect(ldap.list())).toMatchObject([{ username: 'ada', groups: [`cn=Ops,${BASE}`] }]);
});

test('a second group of the same name, even one that no user is in, stops a short key from granting', async () => {
  const ldap = await start([person('ada', 'Ops'), person('bob', 'Ops', 'Night')]);
  const { login } = platformOn(ldap);
  await login('ada');
  await ldap.admin.create(`ou=Chess,${BASE}`, { objectClass: 'organizationalUnit', ou: 'Chess' });
  await ldap.admin.create(`cn=OPS,ou=Chess,${BASE}`, {
    objectClass: 'groupOfNames',
    cn: 'OPS',
    member: BASE,
  });
  expect([(await login('ada')).roles, (await login('bob')).roles]).toEqual([['Ops'], ['Night']]);
});

test('a member with no id yet, whose entry has two addresses, is not offboarded', async () => {
  const ldap = await start([person('ada', 'Ops')]);
  const { store, login, sync } = platformOn(ldap);
  const { userId } = await login('ada');
  await store.transaction('', (rows) =>
    rows.updateMember('acme', userId!, { directory_id: null, absent_at: null }),
  );
  await ldap.admin.add(ldap.userDn('ada'), { mail: 'king@example.test' });
  expect(await sync()).toEqual({ changed: [], absent: [] });
  const source = ldapSource({ ...ldap.options, pickEmail: ([first]) => first });
  expect((await platformOn(source, store).login('ada')).status).toBe('linked');
});
