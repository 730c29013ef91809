import type { DirectorySource, DirectoryUser } from '../../directory/index.js';
import { checksOn, large, type Check } from '../kit/check.js';
import { expectMembers, expectSame } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { stored } from '../kit/probes.js';
import { atOnceAndInTurn, RACES, writeDuring } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { ACCOUNTS, ADA, expectUser, JOINER, UNKNOWN_NAMES, wrongPasswords } from './directory-probes.js';
import { failureChecks } from './source-failures.js';
import { CROWD, expectListing, logIn, type DirectorySourceHarness } from './source-probes.js';

const WAYS = ['disable', 'expire', 'remove'] as const;

/**
 * Returns the conformance checks for a `DirectorySource`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function directorySourceChecks<Adapter extends DirectorySource>(
  harness: DirectorySourceHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, () => ({ users: stored(ACCOUNTS) }));
  const checkCrowd = checksOn(harness, () => ({ users: stored(CROWD) }));
  const others = ACCOUNTS.filter(({ username }) => username !== ADA.username);
  return [
    check('SOURCE-1', 'users with several groups, one or none come back whole', (source) =>
      atOnceAndInTurn(ACCOUNTS, async (entry) =>
        expectUser('authenticate', await logIn(source, entry), entry),
      ),
    ),
    check(
      'SOURCE-2',
      'a wrong or empty password gives null, even beside a right one',
      large(async (source) => {
        const wrong = async ([username, password]: readonly [string, string]): Promise<void> =>
          expectSame(
            `authenticate with the password ${JSON.stringify(password)}`,
            await source.authenticate(username, password),
            null,
          );
        const right = async (): Promise<void> => expectUser('authenticate', await logIn(source, ADA), ADA);
        for (const race of RACES) await race(() => wrong([ADA.username, 'wrong']), right);
        for (const pair of wrongPasswords(ACCOUNTS)) await wrong(pair);
      }),
    ),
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
      large(async (source, { note }) => {
        await expectListing(source, CROWD, 'of a crowd', CROWD);
        expectUser('authenticate', await logIn(source, JOINER), JOINER);

        // This shares the check because a real directory takes long to fill.
        const way = WAYS.find((name) => harness[name] !== undefined);
        if (way === undefined) {
          note('the harness cannot disable, expire or remove an account, so no write interrupts a listing');
          return;
        }
        const staying = new Set(CROWD.map(({ username }) => username));
        async function* ours(): AsyncIterable<string> {
          for await (const { username } of source.list()) if (staying.has(username)) yield username;
        }
        const listed = await writeDuring(ours(), async (first) => {
          staying.delete(first);
          await harness[way]?.(original(source), first);
        });
        expectMembers(`list, with ${way} in its middle,`, listed.slice(1), [...staying]);
      }),
    ),
    ...WAYS.map((way) =>
      check(
        'SOURCE-4',
        `after ${way}, an account gives null and is not listed`,
        async (source) => {
          await expectListing(source, ACCOUNTS, 'at first');
          await logIn(source, ADA);
          await harness[way]?.(original(source), ADA.username);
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
        await harness.lockOut?.(original(source), ADA.username);
        expectSame('authenticate after lockOut', await logIn(source, ADA), null);
        await expectListing(source, ACCOUNTS, 'after lockOut');
      },
      lacks(harness, 'lockOut'),
    ),
    check(
      'SOURCE-4',
      'an account that is disabled after a lockout is not listed',
      async (source) => {
        await harness.lockOut?.(original(source), ADA.username);
        await harness.disable?.(original(source), ADA.username);
        await expectListing(source, others, 'after lockOut and disable');
      },
      lacks(harness, 'lockOut') ?? lacks(harness, 'disable'),
    ),
    ...failureChecks(harness),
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
        await harness.rename?.(original(source), ADA.username, to);
        const after = await logIn(source, { ...ADA, ...to });
        expectUser('authenticate after rename', after, { ...ADA, ...to });
        expectSame('the id after rename', after?.directoryId, before);
        const listed = await expectListing(source, [...others, { ...ADA, ...to }], 'after rename', [
          ...ACCOUNTS,
          { ...ADA, ...to },
        ]);
        expectSame('the listed id after rename', listed.get(to.username)?.directoryId, before);
      },
      lacks(harness, 'rename'),
    ),
    check(
      'SOURCE-8',
      'groupsNamed finds each of a user’s groups by its name, in any letter case',
      async (source, { note }) => {
        if (source.groupsNamed === undefined) {
          note('the source has no groupsNamed, so a short key of group_map trusts every group of that name');
          return;
        }
        const found = await source.groupsNamed([
          ...ADA.groups.map((name) => name.toUpperCase()),
          'No such group',
          '*',
        ]);
        const own = (await logIn(source, ADA))?.groups ?? [];
        expectSame('the number of groups that groupsNamed found', found.length, ADA.groups.length);
        expectSame(
          'the groups from groupsNamed that a login does not give',
          found.filter((group) => !own.includes(group)),
          [],
        );
      },
    ),
  ];
}

function identityOf(user: DirectoryUser | null | undefined): unknown[] {
  return [user?.directoryId ?? null, user?.emailVerified ?? null];
}
