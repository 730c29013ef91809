/**
 * Logs users in against a directory such as LDAP, creates their accounts, keeps their roles in step with
 * their groups, and offboards them.
 *
 * @packageDocumentation
 */

export { parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
export {
  DirectoryOutcome,
  type DirectoryAdmission,
  type DirectoryOutcomeJSON,
  type DirectoryReason,
  type DirectoryRefusal,
} from './directory-outcome.js';
export type { DirectorySource } from './directory-source.js';
export type { DirectorySyncStore } from './directory-sync-store.js';
export type { DirectorySyncTransaction } from './directory-sync-transaction.js';
export { DirectoryUser, type DirectoryUserJSON, type DirectoryUserOptions } from './directory-user.js';
export { loginWithDirectory, type LoginWithDirectoryOptions } from './login-with-directory.js';
export { provisionDirectoryUser, type ProvisionDirectoryUserOptions } from './provision-directory-user.js';
export { rolesForGroups } from './roles-for-groups.js';
export type { GrantRevocation, GrantRow, MemberRow, MembershipRow, UserRow } from './rows.js';
export type { DirectorySyncNotice } from './sync-notices.js';
export { syncDirectory, type DirectorySyncResult, type SyncDirectoryOptions } from './sync-directory.js';
