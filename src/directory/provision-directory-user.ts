import type { Clock } from '../contracts/index.js';
import { readOptions } from '../internal/values/fields.js';
import { readRecord } from '../internal/values/read-container.js';
import { ambiguousKeys } from './ambiguous-keys.js';
import type { DirectorySource } from './directory-source.js';
import type { DirectoryConfig } from './directory-config.js';
import type { DirectoryOutcome } from './directory-outcome.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import type { DirectoryUser } from './directory-user.js';
import { linkMember, linkUser } from './link.js';
import { admit } from './provisioning-rules.js';
import { readUser } from './read-user.js';
import { keysFor, wantedRoles, type Wanted } from './roles-for-groups.js';
import { readSetup, type DirectorySetup } from './directory-options.js';

/** The options of {@link provisionDirectoryUser}. */
export interface ProvisionDirectoryUserOptions {
  /** A user that the directory has vouched for. */
  readonly user: DirectoryUser;
  /** The policy and the group map. */
  readonly config: DirectoryConfig;
  /** The store of users, memberships and grants. */
  readonly store: DirectorySyncStore;
  /**
   * The directory that the user's groups came from. If it has `groupsNamed`, a short key of `group_map` grants nothing
   * new while two groups have its name.
   */
  readonly source?: Pick<DirectorySource, 'groupsNamed'> | null;
  /** The source of the times that are written to rows. Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

const OPTIONS = ['user', 'source', 'config', 'store', 'clock'];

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
  const fields = readOptions(options, OPTIONS, ['source']);
  const [user, setup] = [readUser(fields.user, 'user'), readSetup(options)];
  const source = readRecord(fields.source ?? {}, 'source');
  return provision(user, await rolesOf(user, setup.config, source), setup);
}

/** Returns the roles that a user should hold. It rejects if the source fails. */
export async function rolesOf(
  user: DirectoryUser,
  config: DirectoryConfig,
  source: Pick<DirectorySource, 'groupsNamed'>,
): Promise<Wanted> {
  const keys = config.organization_id === null ? [] : keysFor(config, user.groups);
  return wantedRoles(config, keys, await ambiguousKeys(config, source, keys, user.groups));
}

export async function provision(
  user: DirectoryUser,
  wanted: Wanted,
  setup: DirectorySetup,
): Promise<DirectoryOutcome> {
  const organizationId = setup.config.organization_id;
  const email = admit(user, setup.config);
  if (typeof email !== 'string') return email;
  const login = { user, email, wanted, now: setup.now };
  return setup.store.transaction(email, (transaction) =>
    organizationId === null ? linkUser(transaction, login) : linkMember(transaction, organizationId, login),
  );
}
