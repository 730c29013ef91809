import { DirectoryUser, type DirectorySource } from '../../directory/index.js';
import type { DirectoryEntry } from '../../internal/test-aids/directory-entry.js';
import { checksOn, large, type Check } from '../kit/check.js';
import { collect, expectMembers, expectRejection, expectSame, expectValue, Mismatch } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { stored, times } from '../kit/probes.js';
import { atOnceAndInTurn, breakDuring, breakUnder } from '../kit/schedules.js';
import type { DirectoryConnectorHarness } from './directory-connector.js';
import { ADA, expectUser, JOINER, UNKNOWN_NAMES, USERS, wrongPasswords } from './directory-probes.js';

/** The harness of a `DirectorySource`. The directory may hold accounts of its own beside the given `users`. */
export interface DirectorySourceHarness<Adapter> extends DirectoryConnectorHarness<Adapter> {
  /** Makes an account unusable. Leave out a way that the directory does not have. */
  readonly disable?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Gives an account an expiry that has passed by the checks' clock. */
  readonly expire?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Deletes an account. */
  readonly remove?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Locks an account out, as wrong passwords would. */
  readonly lockOut?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Gives an account a new name and email. Leave it out for a source that gives no `directoryId`. */
  readonly rename?:
    | ((source: Adapter, username: string, to: Pick<DirectoryEntry, 'username' | 'email'>) => unknown)
    | undefined;
}

/** With names that Active Directory allows. */
const ACCOUNTS = USERS.map((entry) => ({ ...entry, username: entry.username.replace(/[*"]/g, '') }));
const WAYS = ['disable', 'expire', 'remove'] as const;

/** The checks of a `DirectorySource`. */
export function directorySourceChecks<Adapter extends DirectorySource>(
  harness: DirectorySourceHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, () => ({ users: stored(ACCOUNTS) }));
  const checkCrowd = checksOn(harness, () => ({ users: stored(CROWD) }));
  const cannotBreak = lacks(harness, 'breakBackend');
  const others = ACCOUNTS.filter(({ username }) => username !== ADA.username);
  return [
    check('SOURCE-1', 'users with several groups, one or none come back whole', (source) =>
      atOnceAndInTurn(ACCOUNTS, async (entry) =>
        expectUser('authenticate', await logIn(source, entry), entry),
      ),
    ),
    check('SOURCE-2', 'a wrong or empty password gives null, even beside a right one', async (source) => {
      const wrong = async ([username, password]: readonly [string, string]): Promise<void> =>
        expectSame(
          `authenticate with the password ${JSON.stringify(password)}`,
          await source.authenticate(username, password),
          null,
        );
      await Promise.all([logIn(source, ADA), wrong([ADA.username, 'wrong'])]);
      for (const pair of wrongPasswords(ACCOUNTS)) await wrong(pair);
    }),
    check('SOURCE-2', 'an unknown name gives null, even one that reads as a pattern', async (source) => {
      for (const name of UNKNOWN_NAMES)
        expectSame(`authenticate for "${name}"`, await source.authenticate(name, ADA.password), null);
    }),
    check('SOURCE-3', 'the listing gives each user as a login does', async (source) => {
      const listed = await expectListing(source, ACCOUNTS, 'at first');
      for (const entry of ACCOUNTS)
        expectSame(
          `the listed id and emailVerified of "${entry.username}"`,
          identityOf(listed.get(entry.username)),
          identityOf(await logIn(source, entry)),
        );
    }),
    checkCrowd(
      'SOURCE-3',
      'a listing of 1,600 users in one group, and of one in 1,600 groups, is whole',
      large(async (source) => {
        await expectListing(source, CROWD, 'of a crowd', CROWD);
        expectUser('authenticate', await logIn(source, JOINER), JOINER);
      }),
    ),
    ...WAYS.map((way) =>
      check(
        'SOURCE-4',
        `after ${way}, an account gives null and is not listed`,
        async (source) => {
          await expectListing(source, ACCOUNTS, 'at first');
          await logIn(source, ADA);
          await harness[way]?.(source, ADA.username);
          expectSame(`authenticate after ${way}`, await logIn(source, ADA), null);
          await expectListing(source, others, `after ${way}`);
        },
        lacks(harness, way),
      ),
    ),
    check(
      'SOURCE-5',
      'an account that is locked out gives null, and stays listed',
      async (source) => {
        await harness.lockOut?.(source, ADA.username);
        expectSame('authenticate after lockOut', await logIn(source, ADA), null);
        await expectListing(source, ACCOUNTS, 'after lockOut');
      },
      lacks(harness, 'lockOut'),
    ),
    check(
      'SOURCE-6',
      'a call that the directory’s failure hits is whole, or rejects',
      async (source) => {
        const calls = (): Promise<unknown> =>
          Promise.all([
            logIn(source, ADA)
              .then((user) => expectUser('authenticate, as the directory failed,', user, ADA))
              .catch(keepMismatch),
            expectListing(source, ACCOUNTS, 'as the directory failed').catch(keepMismatch),
          ]);
        const faults = await breakUnder(() => harness.breakBackend?.(source), calls);
        for (const fault of faults.flat()) if (fault instanceof Mismatch) throw fault;
        await expectRejection('authenticate', () => logIn(source, ADA));
        await expectRejection('list', () => collect(source.list()));
      },
      cannotBreak,
    ),
    checkCrowd(
      'SOURCE-6',
      'a listing is whole, or rejects, when the directory fails in its middle',
      large(async (source) => {
        const { length } = await collect(source.list());
        const list = await breakDuring(() => harness.breakBackend?.(source), source.list());
        expectSame('the length of a listing that did not reject', list?.length ?? length, length);
      }),
      cannotBreak,
    ),
    check(
      'SOURCE-6',
      'unreadable groups reject',
      async (source) => {
        await harness.breakGroupLookup?.(source);
        await expectRejection('authenticate', () => logIn(source, ADA));
        await expectRejection('list', () => collect(source.list()));
      },
      lacks(harness, 'breakGroupLookup'),
    ),
    check(
      'SOURCE-7',
      'each account has an id of its own, and keeps it under a new name',
      async (source) => {
        const ids = [...(await expectListing(source, ACCOUNTS, 'at first')).values()].map(
          ({ directoryId }) => directoryId,
        );
        expectSame('the number of distinct ids', new Set(ids.filter(Boolean)).size, ACCOUNTS.length);
        const before = (await logIn(source, ADA))?.directoryId;
        const to = { username: 'countess', email: 'countess@example.test' };
        await harness.rename?.(source, ADA.username, to);
        const after = await logIn(source, { ...ADA, ...to });
        expectUser('authenticate after rename', after, { ...ADA, ...to });
        expectSame('the id after rename', after?.directoryId, before);
      },
      lacks(harness, 'rename'),
    ),
  ];
}

/** More than Active Directory gives of a group's members, or of a user's groups, at a time. */
const CROWD: readonly DirectoryEntry[] = [
  JOINER,
  ...times(1600, (index) => ({
    username: `user${index}`,
    password: 'Crowd pass 4',
    email: `user${index}@example.test`,
    groups: ['Crowd'],
  })),
];

function logIn(
  source: DirectorySource,
  { username, password }: DirectoryEntry,
): Promise<DirectoryUser | null> {
  return source.authenticate(username, password);
}

function identityOf(user: DirectoryUser | null | undefined): unknown[] {
  return [user?.directoryId ?? null, user?.emailVerified ?? null];
}

function keepMismatch(error: unknown): unknown {
  return error instanceof Mismatch ? error : null;
}

/** Of the `seeded` accounts, exactly the `expected` are listed, each once and whole. */
async function expectListing(
  source: DirectorySource,
  expected: readonly DirectoryEntry[],
  when: string,
  seeded: readonly DirectoryEntry[] = ACCOUNTS,
): Promise<Map<string, DirectoryUser>> {
  const names = new Set(seeded.map(({ username }) => username));
  const listed = (await collect(source.list()))
    .map((user) => expectValue('a listed item', user, DirectoryUser))
    .filter(({ username }) => names.has(username));
  expectMembers(
    `the listing ${when}`,
    listed.map(({ username }) => username),
    expected.map(({ username }) => username),
  );
  const byName = new Map(listed.map((user) => [user.username, user]));
  for (const entry of expected) expectUser('list', byName.get(entry.username) ?? null, entry);
  return byName;
}
