// Whose account a login is.
import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import type { MemberRow } from './rows.js';
import { isOurs, isSamePerson } from './provisioning-rules.js';

/** An account that exists, `new` for none, or `conflict` when the email is someone else's. */
export type Identity<Account> = Account | 'new' | 'conflict';

/** With no organization there is no membership to keep an id, so the email is the identity. */
export async function identifyByEmail(
  transaction: DirectorySyncTransaction,
  email: string,
): Promise<Identity<Pick<MemberRow, 'user_id'>>> {
  const user = await transaction.findUser(email);
  if (user === null) return 'new';
  return isOurs(user, email) ? { user_id: user.id } : 'conflict';
}

/** Gives the member under their lock. */
export async function identifyMember(
  transaction: DirectorySyncTransaction,
  organizationId: string,
  email: string,
  directoryId: string | null,
): Promise<Identity<MemberRow>> {
  const owner = directoryId === null ? null : await transaction.lockDirectoryId(organizationId, directoryId);
  const user = await transaction.findUser(email);
  if (owner !== null) {
    const member =
      user === null || user.id === owner ? await transaction.lockMember(organizationId, owner) : null;
    return member ?? 'conflict';
  }
  if (user === null) return 'new';
  const member = await transaction.lockMember(organizationId, user.id);
  // The email is compared under the lock, since a rename may have come first.
  return member !== null && normalizeEmail(member.email) === email && isSamePerson(member, directoryId)
    ? member
    : 'conflict';
}
