import type { DirectoryConnector, DirectoryUser } from '../../directory/index.js';
import type { DirectoryEntry } from '../../internal/test-aids/directory-entry.js';
import { checksOn, large, type Check, type Probe } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { lacks, type BreakableHarness } from '../kit/harness.js';
import { stored } from '../kit/probes.js';
import { RACES, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { ADA, expectUser, JOINER, UNKNOWN_NAMES, USERS, wrongPasswords } from './directory-probes.js';

/**
 * The harness of a `DirectoryConnector`. `create` fills the directory with the given `users`. Their groups
 * are short names, and the connector may return them as distinguished names (DNs).
 */
export interface DirectoryConnectorHarness<Adapter> extends BreakableHarness<
  Adapter,
  { readonly users: readonly DirectoryEntry[] }
> {
  /** Makes groups unreadable, while users can still be found and authenticated. */
  readonly breakGroupLookup?: ((connector: Adapter) => unknown) | undefined;
}

/**
 * Returns the conformance checks for a `DirectoryConnector`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function directoryConnectorChecks<Adapter extends DirectoryConnector>(
  harness: DirectoryConnectorHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, () => ({ users: stored(USERS) }));
  const checkJoiner = checksOn(harness, () => ({ users: stored([JOINER]) }));
  const both = (
    connector: Adapter,
    { username, password }: DirectoryEntry,
  ): [string, () => Promise<DirectoryUser | null>][] => [
    ['authenticate', () => connector.authenticate(username, password)],
    ['find', () => connector.find(username)],
  ];
  const wholeOrNothing =
    (entry: DirectoryEntry): Probe<Adapter> =>
    async (connector) => {
      await harness.breakGroupLookup?.(original(connector));
      for (const [name, call] of both(connector, entry)) {
        const user = (await settle(call)) ?? null;
        if (user !== null) expectUser(`${name}, with the groups unreadable,`, user, entry);
      }
    };

  return [
    check('CONNECTOR-1', 'users with several groups, one or none come back whole', async (connector) => {
      await Promise.all(
        USERS.map(async (entry) => {
          expectUser('authenticate', await connector.authenticate(entry.username, entry.password), entry);
          expectUser('find', await connector.find(entry.username), entry);
        }),
      );
    }),
    checkJoiner(
      'CONNECTOR-1',
      'a user with over 1,600 groups comes back whole',
      large(async (connector) => {
        for (const [name, call] of both(connector, JOINER)) expectUser(name, await call(), JOINER);
      }),
    ),
    check('CONNECTOR-2', 'a wrong or empty password gives null', async (connector) => {
      await connector.authenticate(ADA.username, ADA.password);
      for (const [username, password] of wrongPasswords(USERS))
        expectSame(
          `authenticate with the password ${JSON.stringify(password)}`,
          await connector.authenticate(username, password),
          null,
        );
    }),
    check(
      'CONNECTOR-2',
      'a wrong password gives null beside a right one',
      large(async (connector) => {
        for (const race of RACES) {
          const wrong = async (): Promise<void> =>
            expectSame(
              'authenticate with the wrong password',
              await connector.authenticate(ADA.username, 'wrong'),
              null,
            );
          const right = async (): Promise<void> =>
            expectUser('authenticate', await connector.authenticate(ADA.username, ADA.password), ADA);
          await race(wrong, () => Promise.all([right(), connector.find(ADA.username)]));
        }
      }),
    ),
    check(
      'CONNECTOR-2',
      'an unknown name gives null, even one that reads as a pattern',
      async (connector) => {
        for (const name of UNKNOWN_NAMES) {
          expectSame(`find("${name}")`, await connector.find(name), null);
          expectSame(`authenticate for "${name}"`, await connector.authenticate(name, ADA.password), null);
        }
      },
    ),
    check(
      'CONNECTOR-3',
      'nobody is found while the directory is down',
      async (connector) => {
        for (const [, call] of both(connector, ADA)) await call();
        await harness.breakBackend?.(original(connector));
        for (const [name, call] of both(connector, ADA)) expectSame(name, await call(), null);
      },
      lacks(harness, 'breakBackend'),
    ),
    check(
      'CONNECTOR-3',
      'a failure in the middle of a login accepts no wrong password',
      (connector) =>
        throughFailure(
          () => harness.breakBackend?.(original(connector)),
          async () =>
            expectSame(
              'authenticate with a wrong password, as the directory failed,',
              (await settle(() => connector.authenticate(ADA.username, 'wrong'))) ?? null,
              null,
            ),
        ),
      lacks(harness, 'breakBackend'),
    ),
    checkJoiner(
      'CONNECTOR-3',
      'a failure in the middle of a look-up gives no part of a user',
      large(async (connector) => {
        await throughFailure(
          () => harness.breakBackend?.(original(connector)),
          async () => {
            const user = (await settle(() => connector.find(JOINER.username))) ?? null;
            if (user !== null) expectUser('find, as the directory failed,', user, JOINER);
          },
        );
      }),
      lacks(harness, 'breakBackend'),
    ),
    check(
      'CONNECTOR-4',
      'unreadable groups do not look like none, or like fewer',
      wholeOrNothing(ADA),
      lacks(harness, 'breakGroupLookup'),
    ),
    checkJoiner(
      'CONNECTOR-4',
      'an unreadable page of groups does not look like the last',
      large(wholeOrNothing(JOINER)),
      lacks(harness, 'breakGroupLookup'),
    ),
  ];
}
