// What must hold on OpenLDAP and on Active Directory alike.
import type { DirectoryEntry } from 'iam-contracts/conformance';
import {
  loginWithDirectory,
  parseDirectoryConfig,
  syncDirectory,
  type DirectorySource,
} from 'iam-contracts/directory';
import { MemoryDirectoryStore } from 'iam-contracts/testing';
import { ldapSource } from 'iam-contracts-adapters/ldap';
import type { administrator } from 'iam-contracts-test-support/ldap';
import type { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { expect, test } from 'vitest';

type Directory = Pick<
  Awaited<ReturnType<typeof startOpenLdap>>,
  keyof DirectorySource | 'userDn' | 'groupDn' | 'addUser' | 'addGroup' | 'disable' | 'expire' | 'remove'
> & { options: Parameters<typeof ldapSource>[0]; admin: ReturnType<typeof administrator> };

export const person = (username: string, ...groups: string[]): DirectoryEntry => ({
  username,
  password: 'pw',
  email: `${username}@example.test`,
  groups,
});

/** The hooks of a source's harness, for a directory that has them as members. */
export const HOOKS = Object.fromEntries(
  ['disable', 'expire', 'remove', 'lockOut', 'rename'].map((name) => [
    name,
    (directory: any, ...args: unknown[]) => directory[name](...args),
  ]),
);

/** Logs in and syncs against one store, where each group is mapped to a role of its name. */
export function platformOn(source: DirectorySource, store = new MemoryDirectoryStore()) {
  const names = ['Night', 'Ops', 'All', 'Domain Users'];
  const config = parseDirectoryConfig({
    organization_id: 'acme',
    group_map: Object.fromEntries(names.map((name) => [name, name.replace(' ', '')])),
  });
  return {
    store,
    login: (username: string) =>
      loginWithDirectory({ connector: source, store, config, username, password: 'pw' }),
    sync: () => syncDirectory({ source, store, config, sessions: null }),
  };
}

export function directoryCases(start: (...users: DirectoryEntry[]) => Promise<Directory>) {
  test('a user has the roles of nested groups, through a cycle too, at a login and in a sync', async () => {
    const directory = await start(person('ada', 'Night'));
    await directory.addGroup('Ops', [directory.groupDn('Night')]);
    await directory.addGroup('All', [directory.groupDn('Ops')]);
    await directory.admin.add(directory.groupDn('Night'), { member: directory.groupDn('All') });
    const { login, sync } = platformOn(directory);
    expect((await login('ADA')).roles).toEqual(expect.arrayContaining(['All', 'Night', 'Ops']));
    expect(await sync()).toEqual({ changed: [], absent: [] });
  });

  test('find gives null for a disabled or an expired account, and rejects in an outage', async () => {
    const directory = await start(person('ada', 'Ops'), person('bob'), person('eve'));
    await directory.disable('ada');
    await directory.expire('bob');
    const { find, authenticate } = ldapSource(directory.options);
    expect([
      await find('ada'),
      await find('bob'),
      await authenticate('eve', 'wrong'),
      (await find('eve'))?.username,
    ]).toEqual([null, null, null, 'eve']);
    await expect(ldapSource({ ...directory.options, bindPassword: 'wrong' }).find('eve')).rejects.toThrow();
  });

  test('a wrong service password, or a certificate that is not trusted, is an outage and no wrong password', async () => {
    const { options } = await start(person('ada', 'Ops'));
    for (const change of [{ bindPassword: 'wrong' }, { tlsOptions: {} }])
      expect((await platformOn(ldapSource({ ...options, ...change })).login('ada')).unavailable).toBe(true);
    expect(() => ldapSource({ ...options, bindPassword: '' })).toThrow('bindPassword');
  });

  test('a leaver’s email under a new entry is a conflict, and so is an address that two people share', async () => {
    const directory = await start(person('ada', 'Ops'), {
      ...person('twin', 'Ops'),
      email: 'ada@example.test',
    });
    const { login, store } = platformOn(directory);
    expect([(await login('ada')).status, (await login('twin')).status]).toEqual(['provisioned', 'conflict']);
    await directory.remove('ada');
    await directory.addUser(person('ada'));
    expect([(await login('ada')).status, store.snapshot().users.length]).toEqual(['conflict', 1]);
  });
}
