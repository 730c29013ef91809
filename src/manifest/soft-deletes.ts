import type { Entry } from './inventory-rows.js';

/**
 * Returns the test of whether a role's reference names a permission that is not deleted. A reference to a deleted one must
 * be dropped here, or it would resolve to a live permission of a similar spelling or of another guard.
 */
export function liveReferences(permissions: readonly Entry[]): (reference: Entry, role: Entry) => boolean {
  const rowsByName = new Map<string, Map<string | null, boolean>>();
  for (const { name, isDeleted } of permissions) if (isDeleted) rowsByName.set(name, new Map());
  for (const { name, guard, isDeleted } of permissions) {
    const isLiveIn = rowsByName.get(name);
    isLiveIn?.set(guard, isLiveIn.get(guard) === true || !isDeleted);
  }
  return (reference, role) => {
    const isLiveIn = rowsByName.get(reference.name);
    if (reference.isDeleted || isLiveIn === undefined) return !reference.isDeleted;
    return isLiveIn.get(reference.guard ?? role.guard) ?? isLiveIn.get(null) ?? false;
  };
}
