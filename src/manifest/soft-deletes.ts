import { isPlainObject } from '../internal/values/read-container.js';
import { isDeleted, type Entry, type Row } from './inventory-rows.js';

/** Whether a permission inside a role is deleted, or its grant to that role is. Eloquent writes the grant's row as `pivot`. */
export function isDeletedReference(reference: Row): boolean {
  const { pivot } = reference.columns;
  return reference.isDeleted || (isPlainObject(pivot) && isDeleted(pivot));
}

/**
 * Returns the test of whether a role's reference names a permission that is not deleted. A reference to a deleted one must
 * be dropped here, or it would resolve to a live permission of a similar spelling or of another guard.
 */
export function liveReferences(permissions: readonly Entry[]): (reference: Row, role: Entry) => boolean {
  const rowsByName = new Map<string, Map<string | null, boolean>>();
  for (const { name, isDeleted } of permissions) if (isDeleted) rowsByName.set(name, new Map());
  for (const { name, guard, isDeleted } of permissions) {
    const isLiveIn = rowsByName.get(name);
    isLiveIn?.set(guard, isLiveIn.get(guard) === true || !isDeleted);
  }
  return (reference, role) => {
    const isLiveIn = rowsByName.get(reference.name);
    if (isDeletedReference(reference)) return false;
    if (isLiveIn === undefined) return true;
    // A role with no guard belongs to every guard.
    const guard = reference.guard ?? role.guard;
    return guard === null
      ? [...isLiveIn.values()].includes(true)
      : (isLiveIn.get(guard) ?? isLiveIn.get(null) ?? false);
  };
}
