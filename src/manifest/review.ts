import { groupBy } from '../internal/values/group-by.js';
import { composed, spellingOf, type Group } from './assign-keys.js';
import { finding, type Finding } from './findings.js';
import type { Entry } from './inventory-rows.js';
import type { Inventory } from './inventory.js';
import { maxKeyLengthIn, toFullKey } from './keys.js';
import type { RiskLevel } from './manifest.js';
import type { ResolvedRole } from './resolve-role.js';
import { suggestRisk } from './suggest-risk.js';

// A key is ASCII, so it keeps no other letter, accent or digit.
const LOST = /(?!\p{ASCII})[\p{L}\p{M}\p{N}]/u;
// In Spatie's wildcard syntax, `*` stands for any part, and a comma lists several.
const WILDCARD = /[*,]/;

/** What needs review in the parts of the inventory that the manifest does not show. */
export function* reviewInventory(
  inventory: Inventory,
  inGuard: (entry: Entry) => boolean,
): Generator<Finding> {
  const { permissions, roles, directPermissions, danglingGrants, deletedGrants } = inventory;
  if (directPermissions.length > 0) yield finding('direct_permissions', directPermissions.filter(Boolean));
  if (danglingGrants.length > 0) yield finding('dropped_grant', danglingGrants);
  const entries = [...permissions, ...roles].filter(inGuard);
  const deleted = [...entries.filter(({ isDeleted }) => isDeleted).map(({ name }) => name), ...deletedGrants];
  if (deleted.length > 0) yield finding('soft_deleted', deleted);
  for (const { name, isDeleted } of entries)
    if (!isDeleted && name.trim() === '') yield finding('blank_name', [name]);
}

/** What needs review in the permissions. `held` has the keys that some role holds. */
export function* reviewPermissions(
  groups: readonly (Group<Entry> & { readonly risk: RiskLevel })[],
  held: ReadonlySet<string>,
  app: string,
): Generator<Finding> {
  yield* reviewKeys(groups, 'permission', app);
  for (const group of groups) {
    const [names, keys] = [namesOf(group), [group.key]];
    if (names.some((name) => WILDCARD.test(name))) yield finding('wildcard', names, keys);
    if (group.risk === 'low' && names.some((name) => suggestRisk(name) === 'high'))
      yield finding('missed_risk', names, keys);
    if (names.length > 1) yield finding('permissions_merged', names, keys);
    if (!held.has(group.key)) yield finding('unused_permission', names, keys);
  }
}

/** What needs review in the roles. */
export function* reviewRoles(groups: readonly Group<ResolvedRole>[], app: string): Generator<Finding> {
  yield* reviewKeys(groups, 'role', app);
  yield* reviewTeams(groups);
  for (const group of groups) {
    const { entries, key } = group;
    const dropped = entries.flatMap((role) => role.dropped);
    const respelled = entries.flatMap((role) => role.respelled);
    if (dropped.length > 0) yield finding('dropped_reference', dropped, [key]);
    if (respelled.length > 0) yield finding('respelled_reference', respelled, [key]);
    if (teamsOf(entries).length < entries.length) yield finding('roles_merged', namesOf(group), [key]);
    if (entries[0].keys.length === 0) yield finding('empty_role', namesOf(group), [key]);
  }
}

/** A role's name under several teams, whether its rows became one role or several. */
function* reviewTeams(groups: readonly Group<ResolvedRole>[]): Generator<Finding> {
  const bySpelling = groupBy(groups, ({ entries }) => [spellingOf(entries[0].name)]);
  for (const alike of bySpelling.values()) {
    const teams = Object.freeze(teamsOf(alike.flatMap(({ entries }) => entries)));
    const keys = alike.map(({ key }) => key);
    if (teams.length > 1)
      yield Object.freeze({ ...finding('several_teams', alike.flatMap(namesOf), keys), teams });
  }
}

function* reviewKeys(
  groups: readonly Group<Entry>[],
  kind: 'permission' | 'role',
  app: string,
): Generator<Finding> {
  yield* reviewAccents(groups);
  // Some tools put a colon in every name, and one piece of advice covers them all.
  const withColon = groups.filter((group) => missedBy(app, group).some((name) => name.includes(':')));
  if (withColon.length > 0)
    yield finding(
      'full_key_mismatch',
      withColon.flatMap((group) => missedBy(app, group)),
      withColon.map(({ key }) => key),
    );
  for (const group of groups) {
    const { slug, key } = group;
    const [names, keys] = [namesOf(group), [key]];
    if (names.some((name) => LOST.test(name))) yield finding('letters_lost', names, keys);
    if (Math.max(slug.length, key.length) > maxKeyLengthIn(app)) yield finding('long_name', names, keys);
    else if (key !== slug) yield finding(`${kind}_collision`, names, keys);
    const missed = missedBy(app, group);
    if (missed.length > 0 && !missed.some((name) => name.includes(':')))
      yield finding('full_key_mismatch', missed, keys);
  }
}

/** The names for which `toFullKey` does not give the group's key. */
function missedBy(app: string, group: Group<Entry>): string[] {
  return namesOf(group).filter((name) => toFullKey(app, name) !== `${app}:${group.key}`);
}

/** A composed accent is lost from a slug with its letter, and a decomposed one leaves the letter there. */
function* reviewAccents(groups: readonly Group<Entry>[]): Generator<Finding> {
  const accented = groups.filter(({ entries }) => LOST.test(entries[0].name));
  const bySpelling = groupBy(accented, ({ entries }) => [spellingOf(composed(entries[0].name))]);
  for (const alike of bySpelling.values())
    if (alike.some(({ slug }) => slug !== alike[0]?.slug))
      yield finding(
        'unicode_variants',
        alike.flatMap(namesOf),
        alike.map(({ key }) => key),
      );
}

function namesOf({ entries }: Group<Entry>): string[] {
  return entries.map(({ name }) => name);
}

function teamsOf(roles: readonly ResolvedRole[]): (string | null)[] {
  return [...new Set(roles.map(({ team }) => team))];
}
