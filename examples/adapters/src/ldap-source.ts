import type { Clock } from 'iam-contracts';
import { DirectoryUser, type DirectorySource } from 'iam-contracts/directory';
import {
  AndFilter,
  EqualityFilter,
  FilterParser,
  InvalidCredentialsError,
  PresenceFilter,
  type Filter,
} from 'ldapts';
import { askedGroups, groupsOf, loadedGroups, type Groups } from './ldap-groups.js';
import { idOf, type LdapSchema } from './ldap-schema.js';
import { withSession, type LdapEntry, type LdapServer, type Search } from './ldap-session.js';

export interface LdapOptions extends LdapServer {
  /** `ACTIVE_DIRECTORY` or `OPENLDAP`, with any part changed. */
  readonly schema: LdapSchema;
  /** An account that may read the users and all groups. */
  readonly bindDn: string;
  readonly bindPassword: string;
  /** Where the groups are, nested and primary ones too. In Active Directory, give the domain. */
  readonly baseDn: string;
  /** Where the users are. Default: `baseDn`. */
  readonly userBaseDn?: string;
  /** Say `true` only if users cannot edit their own email. */
  readonly emailVerified: boolean;
  /** Picks a user's own address from several. By default they then have none: the order means nothing, and an alias may be shared. */
  readonly pickEmail?: (addresses: readonly string[], username: string) => string | undefined;
  readonly clock?: Clock;
}

export interface LdapSource extends DirectorySource {
  /** The usable account with this name, with no proof of who asks. */
  readonly find: (username: string) => Promise<DirectoryUser | null>;
}

export function ldapSource(options: LdapOptions): LdapSource {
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
  // With no password, a bind is anonymous, and succeeds.
  if (!bindPassword) throw new TypeError('bindPassword: expected the password of the service account');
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
    search(
      userBaseDn,
      new AndFilter({ filters: [FilterParser.parseString(schema.userFilter), filter] }),
      attributes,
    );

  async function userOf(entry: LdapEntry, groups: Groups): Promise<DirectoryUser> {
    const [username = ''] = entry.texts(name).sort();
    const addresses = entry.texts(email).sort();
    const fields = {
      username,
      email: addresses.length > 1 ? pickEmail?.(addresses, username) : addresses[0],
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
      // A filter object keeps the name as text.
      const [entry, twin] = await usersWhere(
        search,
        new EqualityFilter({ attribute: name, value: username }),
      );
      if (entry === undefined || twin !== undefined || !schema.isUsable(entry, clock.now())) return null;
      return (await isTheirs(entry)) ? userOf(entry, askedGroups(search, baseDn, schema)) : null;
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
