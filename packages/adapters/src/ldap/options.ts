import type { ConnectionOptions } from 'node:tls';
import type { Clock } from 'iam-contracts';
import { array, nullable, nullish, pipe, rawCheck } from 'valibot';
import {
  aBoolean,
  aFunction,
  anObject,
  aString,
  aUrl,
  limiting,
  objectWith,
  SHARED,
  type Rules,
} from '../internal/options.js';
import { parseFilter } from './filter.js';
import type { LdapSchema } from './schema.js';

/** The options of {@link ldapSource}. */
export interface LdapOptions {
  /** The server's URL. With `ldap://`, the connection must accept StartTLS, unless it is to loopback and has no `tlsOptions`. */
  readonly url: string;
  /** With `true`, an `ldap://` connection is not encrypted, and passwords are sent in the clear. Default: `false`. */
  readonly plainText?: boolean | null | undefined;
  /** Node's TLS options, such as `{ ca }` for a certificate from your own authority. */
  readonly tlsOptions?: ConnectionOptions | null | undefined;
  /** How long each request, such as one page, may take in milliseconds. Default: 5,000. */
  readonly timeoutMs?: number | null | undefined;
  /** {@link ACTIVE_DIRECTORY} or {@link OPENLDAP}. Spread one of them to change a part. */
  readonly schema: LdapSchema;
  /** The distinguished name (DN) of a service account that may read the users and all groups. */
  readonly bindDn: string;
  /** The password of the service account. */
  readonly bindPassword: string;
  /** The DN below which all groups are, including nested and primary ones. In Active Directory, pass the domain. */
  readonly baseDn: string;
  /** The DN below which the users are. Default: `baseDn`. */
  readonly userBaseDn?: string | null;
  /** Whether the directory's emails can be trusted. Pass `true` only if users cannot edit their own. */
  readonly emailVerified: boolean;
  /**
   * Returns a user's own address when they have several. By default they then have none, because the order means
   * nothing and an alias may be shared.
   */
  readonly pickEmail?:
    ((addresses: readonly string[], username: string) => string | null | undefined) | null | undefined;
  /** Decides which accounts have expired. Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

const aFilter = pipe(
  aString,
  rawCheck(({ dataset, addIssue }) => {
    try {
      parseFilter(dataset.value as string);
    } catch (error) {
      addIssue({ message: `an LDAP filter (${(error as Error).message})` });
    }
  }),
);

export const RULES: Rules<LdapOptions> = {
  url: aUrl(['ldaps', 'ldap']),
  plainText: nullish(aBoolean),
  tlsOptions: nullish(anObject),
  timeoutMs: SHARED.timeoutMs,
  schema: objectWith<LdapSchema>({
    userFilter: aFilter,
    groupFilter: aFilter,
    username: aString,
    email: aString,
    displayName: aString,
    id: aString,
    member: aString,
    memberOf: nullable(aString),
    moreAttributes: array(aString, 'an array'),
    isUsable: aFunction,
    mustResetPassword: nullish(aFunction),
    primaryGroup: nullish(aFunction),
  }),
  bindDn: aString,
  // With an empty password, a bind is anonymous, and succeeds.
  bindPassword: aString,
  baseDn: aString,
  userBaseDn: limiting(aString),
  emailVerified: aBoolean,
  pickEmail: nullish(aFunction),
  clock: SHARED.clock,
};
