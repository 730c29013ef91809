// Groups are read from their members, since `memberOf` lacks nested and primary groups, and may never have been filled in.
import { AndFilter, EqualityFilter, OrFilter, PresenceFilter, type Filter } from 'ldapts';
import type { LdapEntry } from './entry.js';
import { parseFilter } from './filter.js';
import { mayBeBelow, resolverAmong } from './names.js';
import { sidOf, type LdapSchema } from './schema.js';
import type { Search } from './session.js';

/** What is known of the groups. Each member returns DNs. */
export interface Groups {
  readonly containing: (members: readonly string[]) => Promise<string[]>;
  readonly withSid: (sid: string) => Promise<string | undefined>;
  /** Returns the first of a user's `memberOf` values that is below the base, but is not one of the groups found. */
  readonly missing: (memberOf: readonly string[], found: Iterable<string>) => Promise<string | undefined>;
  /** Whether any group shows its members, as DNs. */
  readonly areReadable: () => Promise<boolean>;
}

/** Returns the DNs of the groups whose `attribute` has one of the values. */
export async function groupsWith(
  search: Search,
  baseDn: string,
  { groupFilter }: LdapSchema,
  attribute: string,
  values: readonly string[],
  how?: Parameters<Search>[3],
): Promise<string[]> {
  const found: string[] = [];
  for (let from = 0; from < values.length; from += 100) {
    const filters = values.slice(from, from + 100).map((value) => new EqualityFilter({ attribute, value }));
    found.push(...(await findGroups(search, baseDn, groupFilter, new OrFilter({ filters }), how)));
  }
  return found;
}

async function findGroups(
  search: Search,
  baseDn: string,
  groupFilter: string,
  filter: Filter,
  how?: Parameters<Search>[3],
): Promise<string[]> {
  // 1.1 means no attribute.
  const found = await search(
    baseDn,
    new AndFilter({ filters: [parseFilter(groupFilter), filter] }),
    ['1.1'],
    how,
  );
  return found.map(({ dn }) => dn);
}

/** For a login: one search for each level of nesting. */
export function askedGroups(search: Search, baseDn: string, schema: LdapSchema): Groups {
  const { groupFilter, member } = schema;
  const find = (filter: Filter): Promise<string[]> => findGroups(search, baseDn, groupFilter, filter);
  return {
    // With pages, slapd leaves out the dynamic groups that match by a member.
    containing: (members) => groupsWith(search, baseDn, schema, member, members, 'unpaged'),
    withSid: async (value) => (await find(new EqualityFilter({ attribute: 'objectSid', value })))[0],
    missing: missingBelow(search, baseDn),
    async areReadable() {
      const hasMembers = new PresenceFilter({ attribute: member });
      for (const dn of await find(hasMembers))
        if (showDns(await search(dn, hasMembers, [member], 'base'), member)) return true;
      return false;
    },
  };
}

/** For a listing: one search for all groups. `users` are the DNs of the users who are listed. */
export async function loadedGroups(
  search: Search,
  baseDn: string,
  { groupFilter, member, primaryGroup }: LdapSchema,
  users: readonly string[],
): Promise<Groups> {
  const groups = await search(
    baseDn,
    parseFilter(groupFilter),
    primaryGroup ? [member, 'objectSid'] : [member],
  );
  const resolve = resolverAmong(search, [...users, ...groups.map(({ dn }) => dn)]);
  const [byMember, bySid] = [new Map<string, string[]>(), new Map<string, string>()];
  for (const group of groups) {
    if (primaryGroup) bySid.set(sidOf(group), group.dn);
    for (const value of group.texts(member)) {
      const dn = await resolve(value);
      if (dn === undefined) continue;
      if (!byMember.has(dn)) byMember.set(dn, []);
      byMember.get(dn)?.push(group.dn);
    }
  }
  const areReadable = showDns(groups, member);
  return {
    containing: async (members) => members.flatMap((dn) => byMember.get(dn) ?? []),
    withSid: async (sid) => bySid.get(sid),
    missing: missingBelow(search, baseDn),
    areReadable: async () => areReadable,
  };
}

function showDns(groups: readonly LdapEntry[], member: string): boolean {
  return groups.some((group) => group.texts(member).some((value) => value.includes('=')));
}

function missingBelow(search: Search, baseDn: string): Groups['missing'] {
  return async (memberOf, found) => {
    const resolve = resolverAmong(search, found);
    for (const dn of memberOf) if ((await resolve(dn)) === undefined && mayBeBelow(dn, baseDn)) return dn;
    return undefined;
  };
}

/** All of a user's groups: direct, primary and nested. It rejects where the service account may see only some. */
export async function groupsOf(
  user: LdapEntry,
  groups: Groups,
  { member, memberOf, primaryGroup }: LdapSchema,
): Promise<string[]> {
  const found = new Set(await groups.containing([user.dn]));
  const missing = await groups.missing(memberOf === null ? [] : user.texts(memberOf), found);
  if (missing !== undefined)
    throw new Error(
      `${user.dn} has a memberOf of ${missing}, but that group does not list them. ` +
        `Let the service account read the group's members. If the user was renamed, correct the group, and turn on OpenLDAP's refint overlay`,
    );
  if (primaryGroup) {
    const primary = await groups.withSid(primaryGroup(user));
    if (primary === undefined) throw new Error(`the primary group of ${user.dn} cannot be read`);
    found.add(primary);
  }
  if (found.size === 0 && !(await groups.areReadable()))
    throw new Error(
      `no group shows its members as DNs in ${member}. Let the service account read that attribute. One that holds names, such as memberUid, is not supported`,
    );

  // A group that was found before is not followed again, so a cycle ends.
  for (let level = [...found]; level.length > 0;)
    level = (await groups.containing(level)).filter((dn) => found.size < found.add(dn).size);
  return [...found].sort();
}
