// What provisioning decides, as pure functions. `provision-directory-user.ts` reads and writes.
import { normalizeEmail } from '../internal/values/ascii.js';
import type { DirectoryConfig } from './directory-config.js';
import { DirectoryOutcome, type DirectoryRefusal } from './directory-outcome.js';
import type { GrantRevocation, GrantRow, MembershipRow, UserRow } from './directory-store.js';
import type { DirectoryUser } from './directory-user.js';

const SOURCE = 'directory';

/** What the store knows of an email. */
export interface Known {
  readonly user: Pick<UserRow, 'id' | 'email' | 'source'>;
  readonly membership: Pick<MembershipRow, 'source'> | null;
  readonly grants: readonly Pick<GrantRow, 'privilege_type' | 'privilege_key' | 'source'>[];
}

/** What to write in the organization. */
export interface Sync {
  readonly membership: MembershipRow | null;
  readonly grants: readonly GrantRow[];
  readonly revocation: GrantRevocation | null;
}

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

/** Whether an existing account is the directory's. If not, a login would take it over. */
export function mayLink({ user, membership }: Known, email: string, organizationId: string | null): boolean {
  // A collation that ignores accents finds `jose@` for `josé@`.
  if (normalizeEmail(user.email) !== email) return false;
  return (organizationId === null ? user.source : membership?.source) === SOURCE;
}

export function newUser(user: DirectoryUser, email: string, now: string): Omit<UserRow, 'id'> {
  return {
    email,
    name: user.displayName,
    email_verified_at: user.emailVerified ? now : null,
    source: SOURCE,
  };
}

/** The writes after which the user's active directory roles are exactly `roles`. */
export function planSync(
  organizationId: string,
  userId: string,
  roles: readonly string[],
  known: Known | null,
  now: string,
): Sync {
  const ours = (known?.grants ?? []).filter(
    (grant) => grant.source === SOURCE && grant.privilege_type === 'role',
  );
  const held = new Set(ours.map((grant) => grant.privilege_key));
  const wanted = new Set(roles);
  const stale = [...held].filter((role) => !wanted.has(role));
  const owner = {
    organization_id: organizationId,
    subject_type: 'user',
    subject_id: userId,
    privilege_type: 'role',
    source: SOURCE,
  };
  return {
    membership:
      known === null
        ? { organization_id: organizationId, user_id: userId, source: SOURCE, joined_at: now }
        : null,
    grants: roles
      .filter((role) => !held.has(role))
      .map((role) => ({
        ...owner,
        privilege_key: role,
        valid_from: now,
        revoked_at: null,
        revoked_reason: null,
      })),
    revocation:
      stale.length === 0
        ? null
        : { ...owner, privilege_keys: stale, revoked_at: now, revoked_reason: 'directory_sync_removed' },
  };
}
