// Groups are read from their members, since `memberOf` lacks nested and primary groups, and may never have been filled in.
import { AndFilter, EqualityFilter, FilterParser, OrFilter, PresenceFilter, type Filter } from 'ldapts';
import { sidOf, type LdapSchema } from './ldap-schema.js';
import type { LdapEntry, Search } from './ldap-session.js';

/** What is known of the groups. Each member gives DNs. */
export interface Groups {
  readonly containing: (members: readonly string[]) => Promise<string[]>;
  readonly withSid: (sid: string) => Promise<string | undefined>;
  /** Whether any group shows its members. */
  readonly areReadable: () => Promise<boolean>;
}

/** For a login: one search for each level of nesting. */
export function askedGroups(search: Search, baseDn: string, { groupFilter, member }: LdapSchema): Groups {
  async function find(filter: Filter): Promise<string[]> {
    // 1.1 means no attribute.
    const found = await search(
      baseDn,
      new AndFilter({ filters: [FilterParser.parseString(groupFilter), filter] }),
      ['1.1'],
    );
    return found.map(({ dn }) => dn);
  }
  return {
    async containing(members) {
      const found: string[] = [];
      for (let from = 0; from < members.length; from += 100) {
        const filters = members
          .slice(from, from + 100)
          .map((value) => new EqualityFilter({ attribute: member, value }));
        found.push(...(await find(new OrFilter({ filters }))));
      }
      return found;
    },
    withSid: async (value) => (await find(new EqualityFilter({ attribute: 'objectSid', value })))[0],
    areReadable: async () => (await find(new PresenceFilter({ attribute: member }))).length > 0,
  };
}

/** For a listing: one search for all groups. */
export async function loadedGroups(
  search: Search,
  baseDn: string,
  { groupFilter, member, primaryGroup }: LdapSchema,
): Promise<Groups> {
  const [byMember, bySid] = [new Map<string, string[]>(), new Map<string, string>()];
  for (const group of await search(
    baseDn,
    FilterParser.parseString(groupFilter),
    primaryGroup ? [member, 'objectSid'] : [member],
  )) {
    if (primaryGroup) bySid.set(sidOf(group), group.dn);
    for (const key of group.texts(member).map(keyOf)) {
      if (!byMember.has(key)) byMember.set(key, []);
      byMember.get(key)?.push(group.dn);
    }
  }
  return {
    containing: async (members) => members.flatMap((dn) => byMember.get(keyOf(dn)) ?? []),
    withSid: async (sid) => bySid.get(sid),
    areReadable: async () => byMember.size > 0,
  };
}

/** All of a user's groups: direct, primary and nested. It rejects where the service account may see only some. */
export async function groupsOf(
  user: LdapEntry,
  groups: Groups,
  { memberOf, primaryGroup }: LdapSchema,
): Promise<string[]> {
  const found = new Set(await groups.containing([user.dn]));
  const keys = new Set([...found].map(keyOf));
  const hidden = (memberOf === null ? [] : user.texts(memberOf)).find((dn) => !keys.has(keyOf(dn)));
  if (hidden !== undefined)
    throw new Error(`${user.dn} is said to be in ${hidden}, which does not show that member`);
  if (primaryGroup) {
    const primary = await groups.withSid(primaryGroup(user));
    if (primary === undefined) throw new Error(`the primary group of ${user.dn} cannot be read`);
    found.add(primary);
  }
  if (found.size === 0 && !(await groups.areReadable())) throw new Error('no group shows its members');

  // A group that was found before is not followed again, so a cycle ends.
  for (let level = [...found]; level.length > 0;)
    level = (await groups.containing(level)).filter((dn) => found.size < found.add(dn).size);
  return [...found].sort();
}

/** A server writes each DN in one syntax, but keeps the case and the inner blanks that it was given. */
function keyOf(dn: string): string {
  return dn.normalize('NFKC').toLowerCase().replace(/ +/g, ' ');
}
