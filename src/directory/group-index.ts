import { lowerAscii } from '../internal/values/ascii.js';
import { INVISIBLE } from '../internal/values/invisible.js';
import { isBelow, parseDn, shortName } from '../internal/values/dn.js';

/** Answers for a config in a time that does not grow with it. */
export interface GroupIndex {
  /** The keys of `group_map` that match one group. */
  readonly keysOf: (group: string) => readonly string[];
  readonly isProtected: (role: string) => boolean;
}

export function indexGroups(
  keys: readonly string[],
  baseDn: string | null,
  protectedRoles: readonly string[],
): GroupIndex {
  const base = parseDn(baseDn ?? '');
  const barred = new Set(protectedRoles.map(looseForm));
  const byDn = new Map<string | undefined, string[]>();
  const byName = new Map<string | undefined, string[]>();
  for (const group of keys) {
    const name = shortName(group);
    const [map, key] = name === null ? [byDn, parseDn(group)?.rdns.join()] : [byName, name];
    // Two keys may spell one group.
    const known = map.get(key) ?? [];
    known.push(group);
    map.set(key, known);
  }

  return Object.freeze<GroupIndex>({
    isProtected: (role) => barred.has(looseForm(role)),
    keysOf(group) {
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

/** A database may ignore case and invisible characters, and would then take `IAM:Admin` for the protected `iam:admin`. */
function looseForm(role: string): string {
  return lowerAscii(role.replace(INVISIBLE, ''));
}
