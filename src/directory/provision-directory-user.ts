import type { Clock } from '../contracts/index.js';
import { fromAdapter } from '../internal/errors/refuse.js';
import { normalizeEmail } from '../internal/values/ascii.js';
import { readOptions } from '../internal/values/fields.js';
import { readId } from '../internal/values/read-text.js';
import type { DirectoryConfig } from './directory-config.js';
import { DirectoryOutcome } from './directory-outcome.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import type { DirectorySyncTransaction } from './directory-sync-transaction.js';
import type { MemberRow } from './rows.js';
import type { DirectoryUser } from './directory-user.js';
import { identifyByEmail, identifyMember, type Identity } from './identify.js';
import {
  admit,
  directoryRoles,
  emailColumns,
  newMembership,
  newUser,
  roleChange,
} from './provisioning-rules.js';
import { readUser } from './read-user.js';
import { wantedRoles } from './roles-for-groups.js';
import { readSetup, type DirectorySetup } from './directory-options.js';
import { writeRoles } from './write-roles.js';

/** The options of {@link provisionDirectoryUser}. */
export interface ProvisionDirectoryUserOptions {
  /** A user that the directory has vouched for. */
  readonly user: DirectoryUser;
  /** The policy and the group map. */
  readonly config: DirectoryConfig;
  /** The store of users, memberships and grants. */
  readonly store: DirectorySyncStore;
  /** The source of the times that are written to rows. Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

const OPTIONS = ['user', 'config', 'store', 'clock'];

/**
 * Creates the user or links to their existing account, updates their directory roles to match their groups,
 * and returns the outcome. All of that is one transaction. A refusal writes nothing, so a user who is refused
 * keeps their grants.
 *
 * @throws A `ContractError` if an option is malformed, or the store's own error if the store fails.
 */
export async function provisionDirectoryUser(
  options: ProvisionDirectoryUserOptions,
): Promise<DirectoryOutcome> {
  const user = readUser(readOptions(options, OPTIONS).user, 'user');
  return provision(user, readSetup(options));
}

export async function provision(user: DirectoryUser, setup: DirectorySetup): Promise<DirectoryOutcome> {
  const { config, store } = setup;
  const organizationId = config.organization_id;
  const { directoryId } = user;
  const email = admit(user, config);
  if (typeof email !== 'string') return email;
  const login = { ...setup, user, email, roles: wantedRoles(config, user.groups) };

  if (organizationId === null)
    return store.transaction(email, async (transaction) =>
      link(transaction, login, await identifyByEmail(transaction, email)),
    );

  return store.transaction(email, async (transaction) => {
    const known = await identifyMember(transaction, organizationId, email, directoryId);
    const outcome = await link(transaction, login, known);
    if (!outcome.ok()) return outcome;
    const { userId } = outcome;
    const was = typeof known === 'string' ? { email, directory_id: null, absent_at: null } : known;
    if (was.directory_id !== directoryId || was.absent_at !== null)
      await transaction.updateMember(organizationId, userId, { directory_id: directoryId, absent_at: null });
    // One organization's directory may not move an address that another relies on.
    if (
      normalizeEmail(was.email) !== email &&
      !(await transaction.hasOtherMembership(organizationId, userId))
    )
      await transaction.updateUser(userId, emailColumns(user, email, setup.now()));
    return outcome;
  });
}

/** A user whom the policy admits, and the roles that they should hold. */
interface Login extends DirectorySetup {
  readonly user: DirectoryUser;
  readonly email: string;
  readonly roles: readonly string[];
}

/** Makes the account if it is new, and brings its roles in step. */
async function link(
  transaction: DirectorySyncTransaction,
  { config, user, email, roles, now: clock }: Login,
  known: Identity<Pick<MemberRow, 'user_id'>>,
): Promise<DirectoryOutcome> {
  if (known === 'conflict') return DirectoryOutcome.conflict();
  const [organizationId, now] = [config.organization_id, clock()];
  const outcome =
    known === 'new'
      ? DirectoryOutcome.provisioned(
          fromAdapter(
            ['store', 'insertUser'],
            readId,
            await transaction.insertUser(newUser(user, email, now)),
          ),
          roles,
        )
      : DirectoryOutcome.linked(known.user_id, roles);
  if (organizationId === null) return outcome;
  if (known === 'new') await transaction.insertMembership(newMembership(organizationId, outcome.userId, now));
  const held =
    known === 'new' ? [] : directoryRoles(await transaction.findActiveGrants(organizationId, outcome.userId));
  await writeRoles(transaction, organizationId, outcome.userId, roleChange(held, roles), now);
  return outcome;
}
