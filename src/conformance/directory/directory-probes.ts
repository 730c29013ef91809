import { DirectoryUser, parseDirectoryConfig, rolesForGroups } from '../../directory/index.js';
import type { DirectoryEntry } from '../../internal/test-aids/directory-entry.js';
import { expectMembers, expectSame, expectValue } from '../kit/expect.js';
import { times } from '../kit/probes.js';

export const ADA = {
  username: 'ada',
  password: 'Ada pass 1',
  email: 'ada@example.test',
  groups: ['Staff', 'Ops, Night', 'Büro (*)'],
};
const ZOE = { username: "zoë () o'k #1", password: ' pä*ss) ', email: 'zoe@example.test', groups: [] };
/** Active Directory allows each of these names. */
export const ACCOUNTS: readonly DirectoryEntry[] = [
  ADA,
  { username: 'adam', password: 'Adam pass 2', email: 'adam@example.test', groups: ['Staff'] },
  ZOE,
  { username: 'pc$$1$&', password: 'pa$$word', email: 'pc@example.test', groups: ['Staff'] },
  // bcrypt reads only the first 72 bytes.
  { username: 'lena', password: 'Lena pass 5'.padStart(80, 'Long '), email: 'lena@example.test', groups: [] },
];
/** Active Directory gives 1,500 values of an attribute at a time. */
export const JOINER = {
  username: 'joe',
  password: 'Joe pass 3',
  email: 'joe@example.test',
  groups: times(1601, (index) => `Team ${index}`),
};

export function wrongPasswords(
  users: readonly DirectoryEntry[],
): (readonly [username: string, password: string])[] {
  const forAda = [
    '',
    ' ',
    '\0',
    'Adam pass 2',
    'ada pass 1',
    'Ada pass',
    'Ada pass 12',
    'Ada pass 1 ',
    '*',
    '%',
  ];
  const padded = users.filter(({ password }) => password !== password.trim());
  return [
    ...forAda.map((password) => [ADA.username, password] as const),
    ...padded.map(({ username, password }) => [username, password.trim()] as const),
    ...users.map(({ username, password }) => [username, `${password.slice(0, -1)}x`] as const),
  ];
}

export const UNKNOWN_NAMES = [
  'nobody',
  '',
  'ad',
  '*',
  '*da',
  'a%',
  'ad_',
  'ad.',
  'ad\\61',
  'ada)(uid=*',
  "ada' --",
  'constructor',
  'pc$1$&',
  'ad%61',
  'ada\0',
];

/** A user is whole: their name, their email, and all their groups, by name or as DNs. */
export function expectUser(call: string, user: DirectoryUser | null, entry: DirectoryEntry): void {
  const what = `the result of ${call} for "${entry.username}"`;
  const { username, email, groups } = expectValue(what, user, DirectoryUser);
  expectSame(what, { username, email }, { username: entry.username, email: entry.email });
  // A directory may add groups of its own, such as one for all users, so only those of the checks count.
  const known = [...new Set([...ADA.groups, ...entry.groups])];
  const config = parseDirectoryConfig({
    group_map: Object.fromEntries(known.map((group, index) => [group, `${index}`])),
  });
  expectMembers(
    `the groups of "${entry.username}"`,
    rolesForGroups(config, groups).map((index) => known[Number(index)] ?? ''),
    entry.groups,
  );
}
