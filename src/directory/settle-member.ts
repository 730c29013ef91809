import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { directoryRoles, type RoleChange } from './provisioning-rules.js';
import { writeRoles } from './setup.js';
import { changeFor, type Verdict } from './sync-rules.js';

/** Where a sync writes. */
export interface Target {
  readonly store: DirectorySyncStore;
  readonly organizationId: string;
  readonly now: () => string;
  readonly dryRun: boolean;
}

/** Reads one member again under the locks that a login takes, and writes what is still due. */
export async function settleMember(
  verdict: Verdict,
  { store, organizationId, now, dryRun }: Target,
): Promise<RoleChange> {
  const { member, linked } = verdict;
  const userId = member.user_id;
  const email = linked?.email ?? normalizeEmail(member.email);
  // Only the store knows whether a new email is another user's.
  if (dryRun && email === normalizeEmail(member.email)) return changeFor(verdict);

  return store.transaction(email, async (transaction) => {
    const directoryId = linked?.directoryId ?? null;
    const idOwner =
      directoryId === null ? null : await transaction.lockDirectoryId(organizationId, directoryId);
    const locked = await transaction.lockMember(organizationId, userId);
    if (locked === null) return { added: [], revoked: [] };
    const owners = [idOwner, (await transaction.findUser(email))?.id];
    const isConflict = owners.some((owner) => (owner ?? userId) !== userId);
    const roles = directoryRoles(await transaction.findActiveGrants(organizationId, userId));

    const change = changeFor(isConflict ? { ...verdict, linked: null } : verdict, { ...locked, roles });
    if (dryRun) return change;
    const time = now();
    if (change.columns !== null) {
      const { directory_id, isAbsent } = change.columns;
      await transaction.updateMember(organizationId, userId, {
        directory_id,
        absent_at: isAbsent ? time : null,
      });
    }
    await writeRoles(transaction, organizationId, userId, change, time);
    return change;
  });
}
