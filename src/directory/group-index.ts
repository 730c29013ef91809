import { lowerAscii } from '../internal/values/ascii.js';
import { isBelow, parseDn, shortName } from './dn.js';

/** Answers for a config in a time that does not grow with it. */
export interface GroupIndex {
  /** The roles that `group_map` gives one group. */
  readonly rolesOf: (group: string) => readonly string[];
  readonly isProtected: (role: string) => boolean;
}

export function indexGroups(
  groupMap: Readonly<Record<string, readonly string[]>>,
  baseDn: string | null,
  protectedRoles: readonly string[],
): GroupIndex {
  const base = parseDn(baseDn ?? '');
  // Case is ignored because a database may ignore it, and then `IAM:Admin` is the protected `iam:admin`.
  const barred = new Set(protectedRoles.map(lowerAscii));
  const byDn = new Map<string | undefined, string[]>();
  const byName = new Map<string | undefined, string[]>();
  for (const [group, roles] of Object.entries(groupMap)) {
    const name = shortName(group);
    const [map, key] = name === null ? [byDn, parseDn(group)?.rdns.join()] : [byName, name];
    // Two keys may spell one group.
    const known = map.get(key) ?? [];
    for (const role of roles) known.push(role);
    map.set(key, known);
  }

  return Object.freeze<GroupIndex>({
    isProtected: (role) => barred.has(lowerAscii(role)),
    rolesOf(group) {
      const name = shortName(group);
      // Nothing shows that a bare name lies below the base.
      if (name !== null) return (base === null ? byName.get(name) : undefined) ?? [];
      const dn = parseDn(group);
      if (dn === null) return [];
      const byCn = dn.cn !== null && (base === null || isBelow(dn, base)) ? byName.get(dn.cn) : undefined;
      return [...(byDn.get(dn.rdns.join()) ?? []), ...(byCn ?? [])];
    },
  });
}
