import {
  DirectoryUser,
  loginWithDirectory,
  parseDirectoryConfig,
  syncDirectory,
  type DirectorySyncStore,
  type SyncDirectoryOptions,
} from 'iam-contracts/directory';
import {
  ManualClock,
  MemoryDirectorySource,
  MemoryDirectoryStore,
  type DirectoryUserSeed,
} from 'iam-contracts/testing';

export const NOW = '2030-01-01T00:00:00.000Z';
export const configOf = (more: object = {}) =>
  parseDirectoryConfig({ organization_id: 'acme', group_map: { staff: 'clerk', leads: 'lead' }, ...more });

/** An entry of the staff, whose email and id follow from its name. */
export const entry = (username: string, more: Partial<DirectoryUserSeed> = {}): DirectoryUserSeed => ({
  username,
  password: 'pw',
  email: `${username}@example.test`,
  directoryId: `id-${username}`,
  groups: ['staff'],
  ...more,
});

export const staff = (count: number) => Array.from({ length: count }, (_, index) => entry(`u${index}`));

/** A source that lists these entries, after `meanwhile` has run. */
export const listing = (entries: readonly DirectoryUserSeed[], meanwhile?: () => unknown) => ({
  async *list() {
    await meanwhile?.();
    for (const { password, ...fields } of entries)
      yield new DirectoryUser({ emailVerified: true, ...fields });
  },
});

/** A directory, and a store in which each of its users has logged in: the first is `usr_1`. */
export async function company(...users: DirectoryUserSeed[]) {
  const [source, store, clock] = [
    new MemoryDirectorySource({ users }),
    new MemoryDirectoryStore(),
    new ManualClock(),
  ];
  const login = (username: string, options: object = {}) =>
    loginWithDirectory({
      connector: source,
      store,
      clock,
      config: configOf(),
      username,
      password: 'pw',
      ...options,
    });
  const sync = (options: Partial<SyncDirectoryOptions> = {}) =>
    syncDirectory({ source, store, clock, config: configOf(), sessions: null, ...options });
  /** Puts an entry into the directory, and logs it in. */
  const loginAs = (user: DirectoryUserSeed, options?: object) => (
    source.setUser(user),
    login(user.username, options)
  );
  const rolesOf = (userId: string) =>
    store
      .snapshot()
      .grants.filter((row) => row.subject_id === userId && !row.revoked_at)
      .map((row) => row.privilege_key)
      .sort();
  for (const { username } of users) await login(username);
  return {
    source,
    store,
    login,
    loginAs,
    sync,
    rolesOf,
    write: (work: Parameters<DirectorySyncStore['transaction']>[1]) => store.transaction('', work),
  };
}
