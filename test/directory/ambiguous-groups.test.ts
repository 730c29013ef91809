// Someone creates a group with the name of the one that a short key means.
import { DirectoryUser, provisionDirectoryUser } from 'iam-contracts/directory';
import { expect, test, vi } from 'vitest';
import { company, configOf, entry, listing } from './company.js';

const [REAL, TWIN] = ['CN=Leads,OU=Groups', 'CN=leads,OU=Chess'];
const [ada, bob, eve] = [
  entry('ada', { groups: [REAL] }),
  entry('bob', { groups: [REAL] }),
  entry('eve', { groups: [TWIN] }),
];

test('nobody gains the role, and a holder keeps it only while in one of the groups', async () => {
  const { loginAs, login, rolesOf } = await company(ada);
  expect([(await loginAs(eve)).roles, (await loginAs(bob)).roles, (await login('ada')).roles]).toEqual([
    [],
    [],
    ['lead'],
  ]);
  await loginAs({ ...ada, groups: [] });
  expect(rolesOf('usr_1')).toEqual([]);
});

test('a sync reports the key, and grants the role once the twin is gone', async () => {
  const { loginAs, sync, source, rolesOf } = await company(ada);
  await loginAs(eve);
  await loginAs(bob);
  for (const from of [source, listing([ada, bob, eve])]) {
    const onNotice = vi.fn();
    expect((await sync({ source: from, onNotice })).changed).toEqual([]);
    expect(onNotice).toHaveBeenCalledWith({ code: 'ambiguous_group', key: 'leads' });
  }
  source.setUser({ ...eve, groups: [] });
  await sync();
  expect(['usr_1', 'usr_2', 'usr_3'].map(rolesOf)).toEqual([['lead'], [], ['lead']]);
});

test.each([{ group_map: { [REAL]: 'lead', leads: 'lead' } }, { group_base_dn: 'OU=Groups' }])(
  '%j still grants it',
  async (more) => {
    const { loginAs } = await company(eve);
    expect((await loginAs(ada, { config: configOf(more) })).roles).toEqual(['lead']);
  },
);

test('provisioning asks the source that it is given, and a login is unavailable if the source cannot say', async () => {
  const { source, store, login } = await company(ada, eve);
  const user = new DirectoryUser({
    username: 'joe',
    email: 'joe@example.test',
    emailVerified: true,
    groups: [TWIN],
  });
  expect((await provisionDirectoryUser({ user, source, store, config: configOf() })).roles).toEqual([]);
  const connector = { ...source, groupsNamed: () => Promise.reject(new Error('down')) };
  expect((await login('ada', { connector })).unavailable).toBe(true);
});

test('below a group_base_dn, two groups of one name are both trusted', async () => {
  const { loginAs } = await company(entry('eve', { groups: ['CN=Leads,OU=Sales,OU=Groups'] }));
  expect((await loginAs(ada, { config: configOf({ group_base_dn: 'OU=Groups' }) })).roles).toEqual(['lead']);
});
