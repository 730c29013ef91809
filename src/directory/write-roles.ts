import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import { grantWrites, type RoleChange } from './provisioning-rules.js';

export async function writeRoles(
  transaction: DirectorySyncTransaction,
  organizationId: string,
  userId: string,
  change: RoleChange,
  now: string,
): Promise<void> {
  const { grants, revocation } = grantWrites(organizationId, userId, change, now);
  if (revocation !== null) await transaction.revokeGrants(revocation);
  if (grants.length > 0) await transaction.insertGrants(grants);
}
