import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { directoryRoles, type RoleChange } from './provisioning-rules.js';
import { changeFor, isRenamed, type Verdict } from './sync-rules.js';
import { writeRoles } from './write-roles.js';

/** Where a sync writes. */
export interface Target {
  readonly store: DirectorySyncStore;
  readonly organizationId: string;
  readonly now: () => string;
  readonly dryRun: boolean;
}

/** What became of one member. */
export interface Settlement extends RoleChange {
  /** Their entry's email or id belongs to another user. */
  readonly isConflict: boolean;
}

/**
 * Reads one member again under the locks that a login takes, and writes what is still due.
 * While `keepsSessions` is true, they are not marked absent, so that the next sync ends the same sessions.
 */
export async function settleMember(
  verdict: Verdict,
  { store, organizationId, now, dryRun }: Target,
  keepsSessions: boolean,
): Promise<Settlement> {
  const { member, linked } = verdict;
  const userId = member.user_id;
  const email = linked?.email ?? normalizeEmail(member.email);
  if (dryRun && !isRenamed(verdict)) return { ...changeFor(verdict), isConflict: false };

  return store.transaction(email, async (transaction) => {
    const directoryId = linked?.directoryId ?? null;
    const idOwner =
      directoryId === null ? null : await transaction.lockDirectoryId(organizationId, directoryId);
    const locked = await transaction.lockMember(organizationId, userId);
    if (locked === null) return { added: [], revoked: [], isConflict: false };
    const owners = [idOwner, (await transaction.findUser(email))?.id];
    const isConflict = owners.some((owner) => (owner ?? userId) !== userId);
    const roles = directoryRoles(await transaction.findActiveGrants(organizationId, userId));

    const change = changeFor(isConflict ? { ...verdict, linked: null } : verdict, { ...locked, roles });
    if (dryRun) return { ...change, isConflict };
    const time = now();
    if (change.columns !== null && !keepsSessions) {
      const { directory_id, isAbsent } = change.columns;
      await transaction.updateMember(organizationId, userId, {
        directory_id,
        absent_at: isAbsent ? time : null,
      });
    }
    await writeRoles(transaction, organizationId, userId, change, time);
    return { ...change, isConflict };
  });
}
