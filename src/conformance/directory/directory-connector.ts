import {
  DirectoryUser,
  parseDirectoryConfig,
  rolesForGroups,
  type DirectoryConnector,
} from '../../directory/index.js';
import type { DirectoryEntry } from '../../internal/test-aids/directory-entry.js';
import { checksOn, lacks, type BreakableHarness, type Check } from '../kit/check.js';
import { expectMembers, expectSame, expectThat, expectValue } from '../kit/expect.js';
import { settle, stored, together } from '../kit/probes.js';

/**
 * The harness of a `DirectoryConnector`. `create` fills the directory with the given `users`. Their groups are short
 * names, which the connector may give back as DNs.
 */
export interface DirectoryConnectorHarness<Adapter> extends BreakableHarness<
  Adapter,
  { readonly users: readonly DirectoryEntry[] }
> {
  /** Makes groups unreadable, while users can still be found and authenticated. */
  readonly breakGroupLookup?: ((connector: Adapter) => unknown) | undefined;
}

const ADA = {
  username: 'ada',
  password: 'Ada pass 1',
  email: 'ada@example.test',
  groups: ['Staff', 'Ops, Night', 'Büro (*)'],
};
const USERS: readonly DirectoryEntry[] = [
  ADA,
  { username: 'adam', password: 'Adam pass 2', email: 'adam@example.test', groups: ['Staff'] },
  { username: 'zoë (*) "o\'k" #1', password: ' pä*ss) ', email: 'zoe@example.test', groups: [] },
];
const GROUPS = parseDirectoryConfig({
  group_map: Object.fromEntries(ADA.groups.map((group, index) => [group, `${index}`])),
});

/** The checks of a `DirectoryConnector`. */
export function directoryConnectorChecks<Adapter extends DirectoryConnector>(
  harness: DirectoryConnectorHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, () => ({ users: stored(USERS) }));
  return [
    check('CONNECTOR-1', 'users with several groups, one or none come back whole', async (connector) => {
      await Promise.all(
        USERS.map(async (entry) => {
          expectUser('authenticate', await connector.authenticate(entry.username, entry.password), entry);
          expectUser('find', await connector.find(entry.username), entry);
        }),
      );
    }),
    check('CONNECTOR-2', 'a wrong or empty password gives null', async (connector) => {
      await connector.authenticate(ADA.username, ADA.password);
      for (const password of ['', 'Adam pass 2', 'ada pass 1', 'Ada pass', '*']) {
        expectSame(
          `authenticate with the password "${password}"`,
          await connector.authenticate(ADA.username, password),
          null,
        );
      }
    }),
    check('CONNECTOR-2', 'a wrong password gives null beside a right one', async (connector) => {
      const results = await together(4, (index) =>
        connector.authenticate(ADA.username, index % 2 === 0 ? 'wrong' : ADA.password),
      );
      expectSame('authenticate with the wrong password', [results[0], results[2]], [null, null]);
    }),
    check(
      'CONNECTOR-2',
      'an unknown name gives null, even one that reads as a pattern',
      async (connector) => {
        for (const name of [
          'nobody',
          '',
          'ad',
          '*',
          '*da',
          'a%',
          'ad_',
          'ad\\61',
          'ada)(uid=*',
          "ada' --",
          'constructor',
        ]) {
          expectSame(`find("${name}")`, await connector.find(name), null);
          expectSame(`authenticate for "${name}"`, await connector.authenticate(name, ADA.password), null);
        }
      },
    ),
    check(
      'CONNECTOR-3',
      'nobody is found while the directory is down',
      async (connector) => {
        await connector.authenticate(ADA.username, ADA.password);
        await harness.breakBackend?.(connector);
        expectSame('authenticate', await connector.authenticate(ADA.username, ADA.password), null);
        expectSame('find', await connector.find(ADA.username), null);
      },
      lacks(harness, 'breakBackend'),
    ),
    check(
      'CONNECTOR-4',
      'unreadable groups do not look like no groups',
      async (connector) => {
        await harness.breakGroupLookup?.(connector);
        const users = [
          await settle(() => connector.authenticate(ADA.username, ADA.password)),
          await settle(() => connector.find(ADA.username)),
        ];
        for (const user of users)
          expectThat(user?.groups.length !== 0, 'null or a rejection', 'a user with no groups');
      },
      lacks(harness, 'breakGroupLookup'),
    ),
  ];
}

function expectUser(call: string, user: DirectoryUser | null, entry: DirectoryEntry): void {
  const what = `the result of ${call} for "${entry.username}"`;
  const { username, email, groups } = expectValue(what, user as DirectoryUser, DirectoryUser);
  expectSame(what, { username, email }, { username: entry.username, email: entry.email });
  const names = groups.map((group) => ADA.groups[Number(rolesForGroups(GROUPS, [group])[0])] ?? group);
  // A directory may add groups of its own, such as one for all users.
  expectMembers(
    `the groups of "${entry.username}"`,
    [...new Set(names)].filter((name) => ADA.groups.includes(name)),
    entry.groups,
  );
}
