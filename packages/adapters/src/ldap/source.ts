import { DirectoryUser, type DirectorySource } from 'iam-contracts/directory';
import {
  AndFilter,
  EqualityFilter,
  InvalidCredentialsError,
  PresenceFilter,
  SizeLimitExceededError,
  type Filter,
} from 'ldapts';
import { readOptions } from '../internal/options.js';
import type { LdapEntry } from './entry.js';
import { parseFilter } from './filter.js';
import { askedGroups, groupsOf, groupsWith, loadedGroups, type Groups } from './groups.js';
import { RULES, type LdapOptions } from './options.js';
import { idOf } from './schema.js';
import { withSession, type Search } from './session.js';

/**
 * What {@link ldapSource} returns.
 *
 * @sealed
 */
export interface LdapSource extends DirectorySource {
  /** Returns the usable account with this name, or `null`. It checks no password. */
  readonly find: (username: string) => Promise<DirectoryUser | null>;
  /** Returns the DN of each group below `baseDn` whose `cn` is one of `names`. */
  readonly groupsNamed: NonNullable<DirectorySource['groupsNamed']>;
}

/**
 * Returns a `DirectorySource` on OpenLDAP or Active Directory. Its members reject when the server fails. Each
 * call opens its own connection, because checking a password changes who a connection belongs to.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const source = ldapSource({
 *   url: 'ldaps://dc.example.com',
 *   schema: ACTIVE_DIRECTORY,
 *   bindDn: 'cn=reader,cn=Users,dc=example,dc=com',
 *   bindPassword: password,
 *   baseDn: 'dc=example,dc=com',
 *   emailVerified: true,
 * });
 * ```
 */
export function ldapSource(given: LdapOptions): LdapSource {
  const options = readOptions(given, RULES);
  const {
    schema,
    bindDn,
    bindPassword,
    baseDn,
    userBaseDn = baseDn,
    emailVerified,
    pickEmail,
    clock = Date,
  } = options;
  const { username: name, email, displayName, id, memberOf, moreAttributes } = schema;
  const attributes = [
    name,
    email,
    displayName,
    id,
    ...(memberOf === null ? [] : [memberOf]),
    ...moreAttributes,
  ];

  const usersWhere = (search: Search, filter: Filter): Promise<LdapEntry[]> =>
    search(userBaseDn, new AndFilter({ filters: [parseFilter(schema.userFilter), filter] }), attributes);

  async function userOf(entry: LdapEntry, groups: Groups): Promise<DirectoryUser> {
    const [username = ''] = entry.texts(name).sort();
    const addresses = entry.texts(email).sort();
    const address = addresses.length > 1 ? pickEmail?.(addresses, username) : addresses[0];
    const fields = {
      username,
      email: address,
      possibleEmails: address ? [] : addresses,
      emailVerified,
      displayName: entry.texts(displayName)[0],
      groups: await groupsOf(entry, groups, schema),
      directoryId: idOf(entry, id),
    };
    try {
      return new DirectoryUser(fields);
    } catch (cause) {
      throw new Error(`${entry.dn}: ${(cause as Error).message}`, { cause });
    }
  }

  async function lookUp(
    username: string,
    isTheirs: (entry: LdapEntry) => Promise<boolean>,
  ): Promise<DirectoryUser | null> {
    if (!isCredential(username)) return null;
    return withSession(options, bindDn, bindPassword, async (search) => {
      // A filter object keeps the name from being read as filter syntax.
      const [entry, twin] = await usersWhere(
        search,
        new EqualityFilter({ attribute: name, value: username }),
      );
      if (entry === undefined || twin !== undefined || !schema.isUsable(entry, clock.now())) return null;
      if (!(await isTheirs(entry))) return null;
      return userOf(entry, askedGroups(search, baseDn, schema)).catch(async (error: unknown) => {
        // The user has more groups than a search without pages may return.
        if (!(error instanceof SizeLimitExceededError)) throw error;
        return userOf(entry, await loadedGroups(search, baseDn, schema, [entry.dn]));
      });
    });
  }

  async function binds(dn: string, password: string): Promise<boolean> {
    try {
      return await withSession(options, dn, password, async () => true);
    } catch (error) {
      if (error instanceof InvalidCredentialsError) return false;
      throw error;
    }
  }

  return {
    async authenticate(username, password) {
      if (!isCredential(password)) return null;
      return lookUp(
        username,
        async (entry) => (await binds(entry.dn, password)) && schema.mustResetPassword?.(entry) !== true,
      );
    },
    find: (username) => lookUp(username, async () => true),
    groupsNamed: (names) =>
      withSession(options, bindDn, bindPassword, (search) => groupsWith(search, baseDn, schema, 'cn', names)),
    async *list() {
      yield* await withSession(options, bindDn, bindPassword, async (search) => {
        const entries = await usersWhere(search, new PresenceFilter({ attribute: name }));
        const groups = await loadedGroups(
          search,
          baseDn,
          schema,
          entries.map(({ dn }) => dn),
        );
        const users: DirectoryUser[] = [];
        for (const entry of entries)
          if (schema.isUsable(entry, clock.now())) users.push(await userOf(entry, groups));
        return users;
      });
    },
  };
}

/** An empty password would bind anonymously, and C code ends a string at NUL. */
function isCredential(text: string): boolean {
  return Boolean(text) && !text.includes('\0');
}
