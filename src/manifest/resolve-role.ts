import { spellingOf, type Group } from './assign-keys.js';
import type { Entry } from './inventory-rows.js';
import type { RoleEntry } from './inventory.js';

/** A role whose references are resolved. */
export interface ResolvedRole extends Entry {
  readonly team: string | null;
  /** The keys that it holds, once each, in the order of its references. */
  readonly keys: readonly string[];
  /** The references that name no permission. */
  readonly dropped: readonly string[];
  /** The references that name a permission by a spelling that the inventory does not list. */
  readonly respelled: readonly string[];
  /** Equal for two roles exactly when they may merge. */
  readonly identity: string;
}

/** A reference resolves by name or by spelling variant, and never to another name that only shares its slug. */
export function resolveRole(
  { name, guard, isDeleted, team, permissions }: RoleEntry,
  keyByName: ReadonlyMap<string, string>,
  groupBySpelling: ReadonlyMap<string, Group<Entry>>,
): ResolvedRole {
  const keys = new Set<string>();
  const dropped: string[] = [];
  const respelled: string[] = [];
  for (const reference of permissions) {
    let key = keyByName.get(reference);
    if (key === undefined) {
      key = reference === '' ? undefined : groupBySpelling.get(spellingOf(reference))?.key;
      (key === undefined ? dropped : respelled).push(reference);
    }
    if (key !== undefined) keys.add(key);
  }
  const identity = `${spellingOf(name)} ${[...keys].sort().join(' ')}`;
  return { name, guard, isDeleted, team, keys: [...keys], dropped, respelled, identity };
}
