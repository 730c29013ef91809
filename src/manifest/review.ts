import type { Group } from './assign-keys.js';
import { finding, type Finding } from './findings.js';
import type { Entry, Inventory } from './inventory.js';
import { HIGH_IMPACT_VERBS, inferRisk, MAX_KEY_LENGTH, toFullKey } from './keys.js';
import type { ResolvedRole } from './resolve-role.js';

/** What needs review in the parts of the inventory that the manifest does not show. */
export function* reviewInventory(
  inventory: Inventory,
  inGuard: (entry: Entry) => boolean,
): Generator<Finding> {
  const { permissions, roles, directPermissions } = inventory;
  if (directPermissions.length > 0) yield finding('direct_permissions', directPermissions.filter(Boolean));
  for (const entry of [...permissions, ...roles]) {
    if (inGuard(entry) && entry.name.trim() === '') yield finding('blank_name', [entry.name]);
  }
}

/** What needs review in the permissions. `held` has the keys that some role holds. */
export function* reviewPermissions(
  groups: readonly Group<Entry>[],
  held: ReadonlySet<string>,
  app: string,
): Generator<Finding> {
  yield* reviewKeys(groups, 'permission', app);
  for (const group of groups) {
    const [names, keys] = [namesOf(group), [group.key]];
    if (names.some((name) => name.includes('*'))) yield finding('wildcard', names, keys);
    if (inferRisk(group.slug) === 'low' && names.some(hasHighImpactVerb))
      yield finding('missed_risk', names, keys);
    if (!held.has(group.key)) yield finding('unused_permission', names, keys);
  }
}

/** What needs review in the roles. */
export function* reviewRoles(groups: readonly Group<ResolvedRole>[], app: string): Generator<Finding> {
  yield* reviewKeys(groups, 'role', app);
  for (const group of groups) {
    const { entries, key } = group;
    const dropped = entries.flatMap((role) => role.dropped);
    const respelled = entries.flatMap((role) => role.respelled);
    if (dropped.length > 0) yield finding('dropped_reference', dropped, [key]);
    if (respelled.length > 0) yield finding('respelled_reference', respelled, [key]);
    if (entries[0].keys.length === 0) yield finding('empty_role', namesOf(group), [key]);
  }
}

function* reviewKeys(
  groups: readonly Group<Entry>[],
  kind: 'permission' | 'role',
  app: string,
): Generator<Finding> {
  for (const group of groups) {
    const { slug, key } = group;
    const [names, keys] = [namesOf(group), [key]];
    if (names.length > 1) yield finding(`${kind}s_merged`, names, keys);
    if (key !== slug)
      yield finding(slug.length > MAX_KEY_LENGTH ? 'long_name' : `${kind}_collision`, names, keys);
    const missed = names.filter((name) => toFullKey(app, name) !== `${app}:${key}`);
    if (missed.length > 0) yield finding('full_key_mismatch', missed, keys);
  }
}

function namesOf({ entries }: Group<Entry>): string[] {
  return entries.map(({ name }) => name);
}

function hasHighImpactVerb(name: string): boolean {
  return name
    .split(/[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/)
    .some((word) => HIGH_IMPACT_VERBS.has(word.toLowerCase()));
}
