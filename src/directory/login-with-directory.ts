import { readOnError } from '../internal/errors/on-error.js';
import { fromAdapter, refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import type { DirectorySource } from './directory-source.js';
import { DirectoryOutcome } from './directory-outcome.js';
import type { DirectoryUser } from './directory-user.js';
import { provision, rolesOf, type ProvisionDirectoryUserOptions } from './provision-directory-user.js';
import { readUser } from './read-user.js';
import type { Wanted } from './roles-for-groups.js';
import { readSetup } from './directory-options.js';

/** The options of {@link loginWithDirectory}. */
export interface LoginWithDirectoryOptions extends Omit<ProvisionDirectoryUserOptions, 'user' | 'source'> {
  /** Checks the password. It must reject when the directory fails. */
  readonly connector: Pick<DirectorySource, 'authenticate' | 'groupsNamed'>;
  /** What the user typed. */
  readonly username: string;
  /** What the user typed. */
  readonly password: string;
  /**
   * Called with what the connector threw, when that makes a login unavailable. It cannot change the outcome.
   */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

const OPTIONS = ['connector', 'username', 'password', 'config', 'store', 'clock', 'onError'];

/**
 * Checks a password against the directory, provisions the user as {@link provisionDirectoryUser} does, and
 * returns the outcome. Empty credentials are denied without asking the directory. If the connector throws,
 * the outcome is `denied` and `unavailable`.
 *
 * @throws A `ContractError` if an option is malformed, or the store's own error if the store fails.
 *
 * @example
 * ```ts
 * const outcome = await loginWithDirectory({ connector: source, store, config, username: 'ada', password });
 * if (outcome.ok()) console.log(outcome.userId, outcome.roles);
 * ```
 */
export async function loginWithDirectory(options: LoginWithDirectoryOptions): Promise<DirectoryOutcome> {
  const onError = readOnError(readOptions(options, OPTIONS).onError);
  const setup = readSetup(options);
  const connector = readSource(options.connector);
  let user: DirectoryUser | null, wanted: Wanted;
  try {
    user = await authenticate(connector, options);
    if (user === null) return DirectoryOutcome.denied();
    wanted = await rolesOf(user, setup.config, connector);
  } catch (error) {
    onError(error);
    return DirectoryOutcome.unavailable();
  }
  return provision(user, wanted, setup);
}

/** An adapter with `find` and no `list` follows Laravel IAM's contract, in which an outage looks like a wrong password. */
function readSource(given: LoginWithDirectoryOptions['connector']): LoginWithDirectoryOptions['connector'] {
  const source = readAdapter(given, 'authenticate', 'connector');
  return 'find' in source && !('list' in source)
    ? refuse('connector', 'a DirectorySource, which rejects in an outage', 'an object with find and no list')
    : source;
}

async function authenticate(
  connector: LoginWithDirectoryOptions['connector'],
  { username, password }: LoginWithDirectoryOptions,
): Promise<DirectoryUser | null> {
  if (!isCredential(username) || !isCredential(password)) return null;
  const user = (await connector.authenticate(username, password)) ?? null;
  return user === null ? null : fromAdapter(['connector', 'authenticate'], readUser, user);
}

/** LDAP takes an empty password as an anonymous bind, and C code ends a string at NUL. */
function isCredential(value: unknown): boolean {
  return typeof value === 'string' && value !== '' && !value.includes('\0');
}
