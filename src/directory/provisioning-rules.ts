// What a login and a sync decide, as pure functions. Other files read and write.
import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectoryConfig } from './directory-config.js';
import { DirectoryOutcome, type DirectoryRefusal } from './directory-outcome.js';
import type { GrantRevocation, GrantRow, MemberRow, MembershipRow, UserRow } from './rows.js';
import type { DirectoryUser } from './directory-user.js';

const SOURCE = 'directory';

/** The email under which the policy admits a user, new or known; or why it does not. */
export function admit(user: DirectoryUser, { jit }: DirectoryConfig): string | DirectoryRefusal {
  if (jit.require_verified_email && !user.emailVerified)
    return DirectoryOutcome.pending('jit_requires_verified_email');
  const domain = user.emailDomain();
  if (jit.allowed_domains.length > 0 && !jit.allowed_domains.some((allowed) => allowed === domain)) {
    return DirectoryOutcome.pending('jit_domain_not_allowed');
  }
  if (jit.approval_required) return DirectoryOutcome.pending('jit_approval_required');
  return user.normalizedEmail() ?? DirectoryOutcome.pending('jit_requires_email');
}

/** Whether an account that was found by its email is the directory's. If not, a login would take it over. */
export function isOurs(found: Pick<UserRow, 'email' | 'source'>, email: string): boolean {
  // A collation that ignores accents finds `jose@` for `josé@`.
  return normalizeEmail(found.email) === email && found.source === SOURCE;
}

/** Whether an entry that has a member's email, and no other member's id, is that member. */
export function isSamePerson(member: MemberRow, directoryId: string | null): boolean {
  if (member.directory_id !== null && !wasCut(member.directory_id, directoryId))
    return member.directory_id === directoryId;
  // An entry that turns up under an absent member's address may be its next owner.
  return directoryId === null || member.absent_at === null;
}

/** The first 16 bytes of a SID, written as a GUID. No real GUID has these bytes. */
const CUT_SID = /^00000[1-9a-f]01-0000-0500-[\da-f]{4}-[\da-f]{12}$/;
const LONG_ID = /^([\da-f-]{36})\+[\da-f]+$/;

/** Version 1.2.0 of `ldapSource` stored only 16 bytes of a binary id. Others may share those, so they count as no id. */
function wasCut(stored: string, directoryId: string | null): boolean {
  return CUT_SID.test(stored) || LONG_ID.exec(directoryId ?? '')?.[1] === stored;
}

export function emailColumns(
  user: DirectoryUser,
  email: string,
  now: string,
): Pick<UserRow, 'email' | 'email_verified_at'> {
  return { email, email_verified_at: user.emailVerified ? now : null };
}

export function newUser(user: DirectoryUser, email: string, now: string): Omit<UserRow, 'id'> {
  return {
    email,
    name: user.displayName,
    email_verified_at: emailColumns(user, email, now).email_verified_at,
    source: SOURCE,
  };
}

export function newMembership(organizationId: string, userId: string, now: string): MembershipRow {
  return { organization_id: organizationId, user_id: userId, source: SOURCE, joined_at: now };
}

/** The roles among a user's active grants that the directory gave. */
export function directoryRoles(
  grants: readonly Pick<GrantRow, 'privilege_type' | 'privilege_key' | 'source'>[],
): string[] {
  return grants
    .filter((grant) => grant.source === SOURCE && grant.privilege_type === 'role')
    .map((grant) => grant.privilege_key);
}

/** What turns the roles that are held into the wanted ones. */
export interface RoleChange {
  readonly added: readonly string[];
  readonly revoked: readonly string[];
}

export function roleChange(held: readonly string[], wanted: readonly string[]): RoleChange {
  const [has, wants] = [new Set(held), new Set(wanted)];
  return {
    added: wanted.filter((role) => !has.has(role)),
    revoked: [...has].filter((role) => !wants.has(role)),
  };
}

/** The rows of a change. */
export function grantWrites(
  organizationId: string,
  userId: string,
  { added, revoked }: RoleChange,
  now: string,
): { grants: readonly GrantRow[]; revocation: GrantRevocation | null } {
  const owner = {
    organization_id: organizationId,
    subject_type: 'user',
    subject_id: userId,
    privilege_type: 'role',
    source: SOURCE,
  };
  return {
    grants: added.map((role) => ({
      ...owner,
      privilege_key: role,
      valid_from: now,
      revoked_at: null,
      revoked_reason: null,
    })),
    revocation:
      revoked.length === 0
        ? null
        : { ...owner, privilege_keys: revoked, revoked_at: now, revoked_reason: 'directory_sync_removed' },
  };
}
