import type { Clock } from '../contracts/index.js';
import { under } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readDate } from '../internal/values/read-time.js';
import { parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
import { DirectoryOutcome } from './directory-outcome.js';
import type { DirectoryStore, DirectoryTransaction } from './directory-store.js';
import { DirectoryUser } from './directory-user.js';
import { admit, mayLink, newUser, planSync, type Known, type Sync } from './provisioning-rules.js';
import { wantedRoles } from './roles-for-groups.js';

/** What {@link provisionDirectoryUser} needs. */
export interface ProvisionDirectoryUserOptions {
  /** A user that the directory has vouched for. */
  readonly user: DirectoryUser;
  /** The policy and the group map. */
  readonly config: DirectoryConfig;
  /** Where the rows are. */
  readonly store: DirectoryStore;
  /** Gives the times in the rows. Default: the system's. */
  readonly clock?: Clock | null | undefined;
}

const OPTIONS = ['user', 'config', 'store', 'clock'];

/**
 * Creates or links the user and makes their directory roles exactly the wanted ones, in one transaction.
 * A refusal writes nothing, so a user who is turned away keeps their grants. When the store fails, it rejects.
 */
export async function provisionDirectoryUser(
  options: ProvisionDirectoryUserOptions,
): Promise<DirectoryOutcome> {
  const user = readValue(DirectoryUser, readOptions(options, OPTIONS).user, 'user');
  return provision(user, readSetup(options));
}

/** The options that a login shares, checked. */
interface Setup {
  readonly config: DirectoryConfig;
  readonly store: DirectoryStore;
  readonly clock: Clock;
}

export async function provision(
  user: DirectoryUser,
  { config, store, clock }: Setup,
): Promise<DirectoryOutcome> {
  const email = admit(user, config);
  if (typeof email !== 'string') return email;
  const organizationId = config.organization_id;
  const roles = wantedRoles(config, user.groups);

  return store.transaction(email, async (transaction) => {
    const known = await read(transaction, email, organizationId);
    if (known !== null && !mayLink(known, email, organizationId)) return DirectoryOutcome.conflict();
    // Read under the lock, so that no grant is revoked before it began.
    const now = new Date(readDate(new Date(clock.now()), 'clock')).toJSON();
    const outcome =
      known === null
        ? DirectoryOutcome.provisioned(await transaction.insertUser(newUser(user, email, now)), roles)
        : DirectoryOutcome.linked(known.user.id, roles);
    if (organizationId !== null)
      await write(transaction, planSync(organizationId, outcome.userId, roles, known, now));
    return outcome;
  });
}

export function readSetup({ config, store, clock }: Omit<ProvisionDirectoryUserOptions, 'user'>): Setup {
  return {
    config: under('config', parseDirectoryConfig, config),
    store: readAdapter(store, 'transaction', 'store'),
    clock: readAdapter(clock ?? Date, 'now', 'clock'),
  };
}

async function read(
  transaction: DirectoryTransaction,
  email: string,
  organizationId: string | null,
): Promise<Known | null> {
  const user = await transaction.findUser(email);
  if (user === null) return null;
  if (organizationId === null) return { user, membership: null, grants: [] };
  return {
    user,
    membership: await transaction.findMembership(organizationId, user.id),
    grants: await transaction.findActiveGrants(organizationId, user.id),
  };
}

async function write(
  transaction: DirectoryTransaction,
  { membership, grants, revocation }: Sync,
): Promise<void> {
  if (membership !== null) await transaction.insertMembership(membership);
  if (revocation !== null) await transaction.revokeGrants(revocation);
  if (grants.length > 0) await transaction.insertGrants(grants);
}
