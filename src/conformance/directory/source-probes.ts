import { DirectoryUser, type DirectorySource } from '../../directory/index.js';
import type { DirectoryEntry } from '../../internal/test-aids/directory-entry.js';
import { collect, expectMembers, expectValue } from '../kit/expect.js';
import type { BreakableHarness } from '../kit/harness.js';
import { times } from '../kit/probes.js';
import { ACCOUNTS, expectUser, JOINER } from './directory-probes.js';

/**
 * The harness of a `DirectorySource`. `create` fills the directory with the given `users`, and it may hold accounts of
 * its own too. Their groups are short names, and the source may return them as distinguished names (DNs).
 */
export interface DirectorySourceHarness<Adapter> extends BreakableHarness<
  Adapter,
  { readonly users: readonly DirectoryEntry[] }
> {
  /** Makes groups unreadable, while users can still be found and authenticated. */
  readonly breakGroupLookup?: ((source: Adapter) => unknown) | undefined;
  /** Disables an account. Omit this, `expire` or `remove` if the directory has no such operation. */
  readonly disable?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Sets an account's expiry to a time that has passed on the checks' clock. */
  readonly expire?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Deletes an account. */
  readonly remove?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Locks an account out, as wrong passwords would. */
  readonly lockOut?: ((source: Adapter, username: string) => unknown) | undefined;
  /** Changes an account's username and email. Omit it for a source that returns no `directoryId`. */
  readonly rename?:
    | ((source: Adapter, username: string, to: Pick<DirectoryEntry, 'username' | 'email'>) => unknown)
    | undefined;
}

/** More than Active Directory gives of a group's members, or of a user's groups, at a time. */
export const CROWD: readonly DirectoryEntry[] = [
  JOINER,
  ...times(1600, (index) => ({
    username: `user${index}`,
    password: 'Crowd pass 4',
    email: `user${index}@example.test`,
    groups: ['Crowd'],
  })),
];

export function logIn(
  source: DirectorySource,
  { username, password }: DirectoryEntry,
): Promise<DirectoryUser | null> {
  return source.authenticate(username, password);
}

/** Of the `seeded` accounts, exactly the `expected` are listed, each once and whole. */
export async function expectListing(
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
