import { DirectoryUser, type DirectoryConnector } from 'iam-contracts/directory';
import { Client, EqualityFilter, NoSuchAttributeError, type Entry } from 'ldapts';
import { tell, type OnError } from './on-error.js';

export interface LdapOptions {
  /** Use `ldaps://` for any host but this one: a bind sends the password. */
  readonly url: string;
  /** An account that may search the users and read their `memberOf`. */
  readonly bindDn: string;
  readonly bindPassword: string;
  readonly baseDn: string;
  /** Say `true` only if users cannot edit their own `mail`: the email is their identity. */
  readonly emailVerified: boolean;
  readonly timeoutMs?: number;
  /** Hears why a user was `null`: a wrong password, or a failure. */
  readonly onError?: OnError;
}

export function ldapConnector(options: LdapOptions): DirectoryConnector {
  const { url, bindDn, bindPassword, baseDn, emailVerified, timeoutMs = 2000 } = options;

  /** Each call has its own connection, since a bind changes who a connection is. */
  async function lookUp(username: string, password: string | null): Promise<DirectoryUser | null> {
    const client = new Client({ url, timeout: timeoutMs, connectTimeout: timeoutMs });
    try {
      await client.bind(bindDn, bindPassword);
      const { searchEntries } = await client.search(baseDn, {
        // A filter object keeps the name as text.
        filter: new EqualityFilter({ attribute: 'uid', value: username }),
        attributes: ['uid', 'mail', 'displayName', 'memberOf'],
      });
      const [entry, twin] = searchEntries;
      if (entry === undefined || twin !== undefined) return null;
      const groups = valuesOf(entry, 'memberOf');
      if (groups.length === 0) await confirmNoGroups(client, entry.dn);
      if (password !== null) await client.bind(entry.dn, password);
      const [uid = username] = valuesOf(entry, 'uid');
      return new DirectoryUser({
        username: uid,
        email: valuesOf(entry, 'mail')[0],
        emailVerified,
        displayName: valuesOf(entry, 'displayName')[0],
        groups,
      });
    } catch (error) {
      tell(options.onError, error);
      return null;
    } finally {
      await client.unbind().catch(() => undefined);
    }
  }

  return {
    // An empty password would bind anonymously, and succeed.
    authenticate: async (username, password) => (password ? lookUp(username, password) : null),
    find: (username) => lookUp(username, null),
  };
}

/** An attribute comes as `[]`, as one string, or as a list. */
function valuesOf(entry: Entry, attribute: string): string[] {
  return [entry[attribute] ?? []].flat().map(String);
}

/** A search silently leaves out what the account may not read. A compare tells that from "there is none". */
async function confirmNoGroups(client: Client, dn: string): Promise<void> {
  try {
    await client.compare(dn, 'memberOf', dn);
  } catch (error) {
    if (error instanceof NoSuchAttributeError) return;
    throw error;
  }
  throw new Error('the user has groups that this account cannot read');
}
