// Directories that differ from the usual schema, and options that describe them.
import { execFileSync } from 'node:child_process';
import { ldapSource, OPENLDAP, type LdapSchema } from 'iam-contracts-adapters/ldap';
import { collect } from 'iam-contracts-test-support/conforms';
import { BASE } from 'iam-contracts-test-support/ldap';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { findProgram } from 'iam-contracts-test-support/server';
import { Client } from 'ldapts';
import { expect, onTestFinished, test, vi } from 'vitest';
import { person, platformOn } from './support/directory-cases.js';

async function start(more: string[] = []) {
  const ldap = await startOpenLdap([person('ada', 'Ops'), person('bob', 'Night')], { more });
  onTestFinished(ldap.close);
  for (const name of ['ada', 'bob'])
    await ldap.admin.add(ldap.userDn(name), { objectClass: 'extensibleObject' });
  const sourceWith = (schema: Partial<LdapSchema>) =>
    ldapSource({ ...ldap.options, schema: { ...OPENLDAP, ...schema } });
  return { ...ldap, sourceWith };
}

const SID = '010500000000000515000000a1b2c3d40100000002000000';

test.each([
  ['objectSid', '00000501-0000-0500-1500-0000a1b2c3d4', 'S-1-5-21-3569595041-1-2-1001'],
  [
    'badge',
    '00000501-0000-0500-1500-0000a1b2c3d4',
    `00000501-0000-0500-1500-0000a1b2c3d4+0100000002000000e9030000`,
  ],
  ['badge', 'ffffffff-ffff-ffff-ffff-ffffffffffff', 'ffffffff-ffff-ffff-ffff-ffffffffffff+e9030000'],
])(
  'case %#: a long %s is kept whole, and a member whose stored id was cut adopts it',
  async (id, cut, whole) => {
    const ldap = await start();
    const common = cut.startsWith('f') ? 'ff'.repeat(16) : SID;
    for (const [name, last] of Object.entries({ ada: 'e9030000', bob: 'ea030000' }))
      await ldap.admin.add(ldap.userDn(name), { [id]: Buffer.from(common + last, 'hex') });
    const { login, sync, store } = platformOn(ldap.sourceWith({ id }));
    const userId = (await login('ada')).userId!;
    const ids = () => store.snapshot().memberships.map(({ directory_id }) => directory_id);
    const storeCutId = () =>
      store.transaction('ada@example.test', (tx) =>
        tx.updateMember('acme', userId, { directory_id: cut, absent_at: null }),
      );

    await storeCutId();
    expect([await sync(), ids()]).toEqual([{ changed: [], absent: [] }, [whole]]);
    await storeCutId();
    expect([(await login('bob')).status, await login('ada')]).toMatchObject([
      'provisioned',
      { userId, roles: ['Ops'] },
    ]);
    expect([ids()[0], new Set(ids()).size]).toEqual([whole, 2]);
  },
);

test('a filter with escapes finds the same entries as ldapsearch', async () => {
  const ldap = await start();
  await ldap.admin.add(ldap.userDn('ada'), { employeeType: 'Gäste 🙂', badge: Buffer.from('e4ff2a', 'hex') });
  await ldap.admin.add(ldap.userDn('bob'), { employeeType: 'Staff', badge: Buffer.from('c3a4', 'hex') });
  const parts = [
    '(!(employeeType=G\\c3\\a4ste \\F0\\9F\\99\\82))',
    '(employeeType=Gä*\\f0\\9f\\99\\82)',
    '(employeeType=*\\c3\\a4*)',
    '(employeeType:caseExactMatch:=G\\c3\\a4ste 🙂)',
    '(!(badge=\\e4\\ff\\2a))',
    '(|(badge=\\c3\\a4)(employeeType=\\5cc3\\5ca4))',
  ];
  for (const userFilter of parts.map((part) => `(&(objectClass=inetOrgPerson)${part})`)) {
    const printed = execFileSync(
      findProgram('ldapsearch', 'sudo apt-get install ldap-utils'),
      ['-x', '-H', ldap.plainUrl, '-D', ldap.options.bindDn, '-w', 'reader', '-b', BASE, userFilter, 'uid'],
      { encoding: 'utf8' },
    );
    const listed = (await collect(ldap.sourceWith({ userFilter }).list())).map(
      ({ username }) => `uid: ${username}`,
    );
    expect([userFilter, listed.length, listed]).toEqual([userFilter, 1, printed.match(/^uid: .*/gm)]);
  }
});

test.each([0, 500])(
  'a login and a sync agree on a dynamic group, beside %i more static ones',
  async (count) => {
    const ldap = await start(['overlay dynlist', 'dynlist-attrset groupOfURLs memberURL member']);
    await ldap.admin.create(ldap.groupDn('All'), {
      objectClass: 'groupOfURLs',
      cn: 'All',
      memberURL: `ldap:///${BASE}??sub?(uid=ada)`,
    });
    for (let index = 0; index < count; index++) await ldap.addGroup(`g${index}`, [ldap.userDn('ada')]);
    const { login, sync } = platformOn(
      ldap.sourceWith({ groupFilter: '(|(objectClass=groupOfNames)(objectClass=groupOfURLs))' }),
    );
    expect([(await login('ada')).roles, await sync()]).toEqual([['All', 'Ops'], { changed: [], absent: [] }]);
  },
);

test.each<[Partial<LdapSchema>, string]>([
  [{ member: 'memberUid', groupFilter: '(objectClass=posixGroup)', memberOf: null }, 'as DNs in memberUid'],
  [{ email: 'rfc822Mailbox' }, 'Write mail in the schema'],
  [{ email: '0.9.2342.19200300.100.1.3' }, 'Write mail in the schema'],
  [{ displayName: 'commonName' }, 'Write cn in the schema'],
])('the schema %j rejects, and names the cause', async (schema, message) => {
  const ldap = await start();
  await ldap.admin.create(ldap.groupDn('unix'), {
    objectClass: 'posixGroup',
    cn: 'unix',
    gidNumber: '1',
    memberUid: 'ada',
  });
  await expect(ldap.sourceWith(schema).authenticate('ada', 'pw')).rejects.toThrow(message);
  await expect(collect(ldap.sourceWith(schema).list())).rejects.toThrow(message);
});

test('an attribute in several languages is no alias', async () => {
  const ldap = await start();
  await ldap.admin.add(ldap.userDn('ada'), { 'displayName;lang-de': 'Ada' });
  expect((await ldap.find('ada'))?.username).toBe('ada');
});

test('every search asks the server for the time that timeoutMs allows', async () => {
  const { options } = await start();
  const spies = (['search', 'searchPaginated'] as const).map((name) => vi.spyOn(Client.prototype, name));
  onTestFinished(() => void vi.restoreAllMocks());
  const source = ldapSource({ ...options, timeoutMs: 60_000 });
  await Promise.all([source.authenticate('ada', 'pw'), collect(source.list())]);
  expect(new Set(spies.flatMap(({ mock }) => mock.calls.map(([, given]) => given!.timeLimit)))).toEqual(
    new Set([60]),
  );
});

test.each([
  ['*', 'sn'],
  ['+', 'createTimestamp'],
])('with %s in moreAttributes, a schema can read %s', async (wildcard, attribute) => {
  const source = (await start()).sourceWith({
    moreAttributes: [...OPENLDAP.moreAttributes, wildcard],
    isUsable: (user) => user.texts(attribute).length > 0,
  });
  expect((await collect(source.list())).map(({ username }) => username).sort()).toEqual(['ada', 'bob']);
});
