import type { LiteralUnion } from 'type-fest';

/** The kinds of finding. A code never changes its meaning, and a minor release may add one. */
export type FindingCode = LiteralUnion<
  | 'several_guards'
  | 'several_teams'
  | 'direct_permissions'
  | 'app_key_slugged'
  | 'permission_collision'
  | 'role_collision'
  | 'long_name'
  | 'full_key_mismatch'
  | 'wildcard'
  | 'missed_risk'
  | 'letters_lost'
  | 'unicode_variants'
  | 'soft_deleted'
  | 'dropped_reference'
  | 'dropped_grant'
  | 'respelled_reference'
  | 'permissions_merged'
  | 'roles_merged'
  | 'blank_name'
  | 'empty_role'
  | 'unused_permission',
  string
>;

/** Something in a generated manifest that a person should review. */
export interface Finding {
  /** The kind of thing that it is. */
  readonly code: FindingCode;
  /** What it means and what to do. It contains nothing from the inventory. */
  readonly message: string;
  /** The names in the inventory that it is about, as they are written there. */
  readonly names: readonly string[];
  /** The keys in the manifest that it is about. */
  readonly keys: readonly string[];
  /** Only for `several_teams`: the id of each team, or `null` for a role that belongs to no team. */
  readonly teams?: readonly (string | null)[];
}

const MESSAGES = {
  several_guards:
    'The inventory has several guards and none was chosen. Generate one manifest for each guard.',
  several_teams:
    'Several teams have a role of this name. A manifest has no teams: roles that hold the same permissions became one, and the others each have a suffix. Grant each in its own organization.',
  direct_permissions:
    'Users hold these permissions directly. A manifest cannot say so: grant them anew, or put them in a role.',
  app_key_slugged: 'The app key was not a valid key, so it was slugged.',
  permission_collision:
    'Different permissions share a slug, so each key has a suffix. Rename them if you want readable keys.',
  role_collision: 'Roles share a slug but differ in name or permissions, so each key has a suffix.',
  long_name:
    'The full key, with the app key and the colon, would be longer than the 255 characters that a query accepts. The key was cut and given a suffix.',
  full_key_mismatch:
    'toFullKey gives other keys for these names than the manifest has, so a check by name would miss them. It takes a name with a colon for a full key. Translate every name through permissionKeys and roleKeys before you check it, or rename them.',
  wildcard:
    'In Spatie, a name with * or a comma can stand for several permissions. Laravel IAM has no wildcards, so this is now one plain permission. Give its roles the permissions that it stood for.',
  missed_risk:
    'The name has a high-impact verb, but its risk is low. To raise all of these, generate again with the option riskOf: suggestRisk.',
  letters_lost:
    'A key holds only ASCII, so letters of this name were lost, and its risk may be too low. Give it a key and a risk by hand.',
  unicode_variants:
    'These names look the same, but write an accent in different ways, so each has a key of its own. If they are one permission or role, give them one name in Spatie.',
  soft_deleted:
    'These rows have a deleted_at, so they were left out, and no role holds a deleted permission.',
  dropped_reference: 'The role with this key names permissions that the inventory lacks. They were left out.',
  dropped_grant:
    'These rows of role_has_permissions name a role or a permission that the inventory lacks. They were left out.',
  respelled_reference: 'The role with this key names permissions by another spelling. They were kept.',
  permissions_merged: 'These permissions differ only in spelling or guard, and became one.',
  roles_merged: 'These roles differ only in spelling or guard, hold the same permissions, and became one.',
  blank_name: 'A permission or role has a blank name. An empty one was left out.',
  empty_role:
    'The role holds no permission. Spatie applications often grant such a role everything in code, with Gate::before. If yours does, give the role its permissions in the manifest.',
  unused_permission: 'No role holds this permission.',
} as const;

/** Makes a finding. Repeated names and keys are listed once. */
export function finding(
  code: keyof typeof MESSAGES,
  names: readonly string[],
  keys: readonly string[] = [],
): Finding {
  return Object.freeze({ code, message: MESSAGES[code], names: unique(names), keys: unique(keys) });
}

/** Groups findings by kind: those that matter most first, and any that a later release adds last. */
export function byCode(findings: readonly Finding[]): ReadonlyMap<string, readonly Finding[]> {
  const groups = new Map(Object.keys(MESSAGES).map((code): [string, Finding[]] => [code, []]));
  for (const one of findings) {
    if (!groups.has(one.code)) groups.set(one.code, []);
    groups.get(one.code)?.push(one);
  }
  return new Map([...groups].filter(([, group]) => group.length > 0));
}

export function inOrder(findings: readonly Finding[]): readonly Finding[] {
  return Object.freeze([...byCode(findings).values()].flat());
}

function unique(items: readonly string[]): readonly string[] {
  return Object.freeze(items.length > 1 ? [...new Set(items)] : [...items]);
}
