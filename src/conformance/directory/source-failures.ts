import type { DirectorySource } from '../../directory/index.js';
import { checksOn, large, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, Mismatch } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { stored } from '../kit/probes.js';
import { breakDuring, breakUnder, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { ACCOUNTS, ADA, expectUser, JOINER } from './directory-probes.js';
import { CROWD, expectListing, logIn, type DirectorySourceHarness } from './source-probes.js';

/** SOURCE-6. */
export function failureChecks<Adapter extends DirectorySource>(
  harness: DirectorySourceHarness<Adapter>,
): Check[] {
  const check = checksOn(harness, () => ({ users: stored(ACCOUNTS) }));
  const checkCrowd = checksOn(harness, () => ({ users: stored(CROWD) }));
  const checkJoiner = checksOn(harness, () => ({ users: stored([JOINER]) }));
  const cannotBreak = lacks(harness, 'breakBackend');
  return [
    check(
      'SOURCE-6',
      'a failure in the middle of a login accepts no wrong password, and no disabled account',
      async (source) => {
        await harness.disable?.(original(source), ADA.username);
        const refused = [{ ...ADA, username: 'adam' }, ...(harness.disable ? [ADA] : [])];
        await throughFailure(
          () => harness.breakBackend?.(original(source)),
          ...refused.map(
            (entry) => async () =>
              expectSame(
                `authenticate("${entry.username}", "${entry.password}"), as the directory failed,`,
                (await settle(() => logIn(source, entry))) ?? null,
                null,
              ),
          ),
        );
      },
      cannotBreak,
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
        const faults = await breakUnder(() => harness.breakBackend?.(original(source)), calls);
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
        const list = await breakDuring(() => harness.breakBackend?.(original(source)), source.list());
        expectSame('the length of a list() that did not reject', list?.length ?? length, length);
      }),
      cannotBreak,
    ),
    check(
      'SOURCE-6',
      'unreadable groups reject',
      async (source) => {
        await harness.breakGroupLookup?.(original(source));
        await expectRejection('authenticate', () => logIn(source, ADA));
        await expectRejection('list', () => collect(source.list()));
      },
      lacks(harness, 'breakGroupLookup'),
    ),
    checkJoiner(
      'SOURCE-6',
      'a failure between two pages of groups gives no part of a user',
      large((source) =>
        throughFailure(
          () => harness.breakBackend?.(original(source)),
          async () => {
            const user = await settle(() => logIn(source, JOINER));
            if (user !== undefined) expectUser('authenticate, as the directory failed,', user, JOINER);
          },
        ),
      ),
      cannotBreak,
    ),
    checkJoiner(
      'SOURCE-6',
      'an unreadable page of groups does not look like the last',
      large(async (source) => {
        await harness.breakGroupLookup?.(original(source));
        await expectRejection('authenticate', () => logIn(source, JOINER));
      }),
      lacks(harness, 'breakGroupLookup'),
    ),
  ];
}

function keepMismatch(error: unknown): unknown {
  return error instanceof Mismatch ? error : null;
}
