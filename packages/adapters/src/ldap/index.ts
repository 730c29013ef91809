/**
 * Checks passwords and lists users in OpenLDAP or Active Directory. It needs the package `ldapts`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('ldapts');

export type { LdapEntry } from './entry.js';
export type { LdapOptions } from './options.js';
export { ACTIVE_DIRECTORY, OPENLDAP, type LdapSchema } from './schema.js';
export { ldapSource, type LdapSource } from './source.js';
