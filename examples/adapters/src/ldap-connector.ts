import type { DirectoryConnector } from 'iam-contracts/directory';
import { ldapSource, type LdapOptions } from './ldap-source.js';
import { tell, type OnError } from './on-error.js';

/** For code that wants `null` in an outage. Give `loginWithDirectory` the source itself, so that it can tell one. */
export function ldapConnector(options: LdapOptions & { readonly onError?: OnError }): DirectoryConnector {
  const source = ldapSource(options);
  const failed = (error: unknown): null => (tell(options.onError, error), null);
  return {
    authenticate: (username, password) => source.authenticate(username, password).catch(failed),
    find: (username) => source.find(username).catch(failed),
  };
}
