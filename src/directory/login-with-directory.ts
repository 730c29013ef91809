import { readOptions } from '../internal/values/fields.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import type { DirectoryConnector } from './directory-connector.js';
import { DirectoryOutcome } from './directory-outcome.js';
import { DirectoryUser } from './directory-user.js';
import { provision, readSetup, type ProvisionDirectoryUserOptions } from './provision-directory-user.js';

/** What {@link loginWithDirectory} needs. */
export interface LoginWithDirectoryOptions extends Omit<ProvisionDirectoryUserOptions, 'user'> {
  /** Checks the password. */
  readonly connector: Pick<DirectoryConnector, 'authenticate'>;
  /** What the user typed. */
  readonly username: string;
  /** What the user typed. */
  readonly password: string;
}

const OPTIONS = ['connector', 'username', 'password', 'config', 'store', 'clock'];

/**
 * Checks a password against the directory, then provisions as {@link provisionDirectoryUser} does.
 * Empty credentials are denied without asking the directory, and so is every login when the connector throws.
 */
export async function loginWithDirectory(options: LoginWithDirectoryOptions): Promise<DirectoryOutcome> {
  readOptions(options, OPTIONS);
  const setup = readSetup(options);
  const user = await authenticate(readAdapter(options.connector, 'authenticate', 'connector'), options);
  return user instanceof DirectoryUser ? provision(user, setup) : DirectoryOutcome.denied();
}

async function authenticate(
  connector: LoginWithDirectoryOptions['connector'],
  { username, password }: LoginWithDirectoryOptions,
): Promise<unknown> {
  if (!isCredential(username) || !isCredential(password)) return null;
  try {
    return await connector.authenticate(username, password);
  } catch {
    return null;
  }
}

/** LDAP takes an empty password as an anonymous bind, and C code ends a string at NUL. */
function isCredential(value: unknown): boolean {
  return typeof value === 'string' && value !== '' && !value.includes('\0');
}
