// Whose account a login is.
import { normalizeEmail } from '../internal/values/ascii.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import type { MemberRow } from './rows.js';
import { isOurs, isSamePerson } from './provisioning-rules.js';

/** An account that exists, `new` for none, or `conflict` when the email is someone else's. */
export type Identity<Account> = Account | 'new' | 'conflict';

/** A user who has no membership to keep their directory id. */
export interface LoneUser extends Pick<MemberRow, 'user_id' | 'directory_id'> {
  readonly isRenamed: boolean;
}

/** As `identifyMember`, for a config with no organization. */
export async function identifyUser(
  transaction: DirectorySyncTransaction,
  email: string,
  directoryId: string | null,
): Promise<Identity<LoneUser>> {
  readAdapter(
    transaction,
    ['lockUserDirectoryId', 'findUserDirectoryId', 'insertUserDirectoryId'],
    ['store', 'transaction'],
  );
  const owner = directoryId === null ? null : await transaction.lockUserDirectoryId(directoryId);
  const user = await transaction.findUser(email);
  if (owner !== null)
    return user === null || user.id === owner
      ? { user_id: owner, directory_id: directoryId, isRenamed: user === null }
      : 'conflict';
  if (user === null) return 'new';
  return isOurs(user, email) && (await transaction.findUserDirectoryId(user.id)) === null
    ? { user_id: user.id, directory_id: null, isRenamed: false }
    : 'conflict';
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
