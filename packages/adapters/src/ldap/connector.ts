import type { DirectoryConnector } from 'iam-contracts/directory';
import { tell } from '../internal/on-error.js';
import { readOptions, SHARED } from '../internal/options.js';
import { RULES, type LdapOptions } from './options.js';
import { sourceOn } from './source.js';

/** The options of {@link ldapConnector}. */
export interface LdapConnectorOptions extends LdapOptions {
  /** Called with the cause when a member returns `null` because the server failed. */
  readonly onError?: ((error: unknown) => unknown) | undefined;
}

/**
 * Returns a `DirectoryConnector`, whose members return `null` when the server fails. For `loginWithDirectory`,
 * use {@link ldapSource}, so that it can tell an outage from a wrong password.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const connector = ldapConnector({ ...ldapOptions, onError: console.error });
 * ```
 */
export function ldapConnector(options: LdapConnectorOptions): DirectoryConnector {
  const { onError, ...ofSource } = readOptions(options, { ...RULES, onError: SHARED.onError });
  const source = sourceOn(ofSource);
  const failed = (error: unknown): null => (tell(onError, error), null);
  return {
    authenticate: (username, password) => source.authenticate(username, password).catch(failed),
    find: (username) => source.find(username).catch(failed),
  };
}
