// Whose account a login is.
import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectoryTransaction } from './directory-store.js';
import type { MemberRow, DirectorySyncTransaction } from './directory-sync-store.js';
import { isOurs, isSamePerson } from './provisioning-rules.js';

/** An account that exists, `new` for none, or `conflict` when the email is someone else's. */
export type Identity<Account> = Account | 'new' | 'conflict';

/** Where no id is kept, the email is the identity. */
export async function identifyByEmail(
  transaction: DirectoryTransaction,
  organizationId: string | null,
  email: string,
): Promise<Identity<Pick<MemberRow, 'user_id'>>> {
  const user = await transaction.findUser(email);
  if (user === null) return 'new';
  const holder = organizationId === null ? user : await transaction.findMembership(organizationId, user.id);
  return isOurs(user, email, holder?.source) ? { user_id: user.id } : 'conflict';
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
