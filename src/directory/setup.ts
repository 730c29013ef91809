// What a login and a sync both do with their store and their clock.
import type { Clock } from '../contracts/index.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readDate } from '../internal/values/read-time.js';
import { parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
import type { DirectoryStore, DirectoryTransaction } from './directory-store.js';
import type { DirectorySyncStore } from './directory-sync-store.js';
import { grantWrites, type RoleChange } from './provisioning-rules.js';

/** The options that they share, checked. */
export interface Setup {
  readonly config: DirectoryConfig;
  readonly store: DirectoryStore;
  /** The time for a row. Read it under the lock, so that no grant is revoked before it began. */
  readonly now: () => string;
}

export function readSetup(options: {
  readonly config: DirectoryConfig;
  readonly store: DirectoryStore;
  readonly clock?: Clock | null | undefined;
}): Setup {
  const config = under('config', parseDirectoryConfig, options.config);
  const store = readAdapter(options.store, 'transaction', 'store');
  const clock = readAdapter(options.clock ?? Date, 'now', 'clock');
  return { config, store, now: () => new Date(readDate(new Date(clock.now()), 'clock')).toJSON() };
}

export function isSyncStore(store: DirectoryStore): store is DirectorySyncStore {
  return typeof (store as Partial<DirectorySyncStore>).listMembers === 'function';
}

export function refusePlainStore(forWhat: string): never {
  return refuse('store', `a DirectorySyncStore, ${forWhat}`, 'a plain DirectoryStore', 'unsupported');
}

export async function writeRoles(
  transaction: DirectoryTransaction,
  organizationId: string,
  userId: string,
  change: RoleChange,
  now: string,
): Promise<void> {
  const { grants, revocation } = grantWrites(organizationId, userId, change, now);
  if (revocation !== null) await transaction.revokeGrants(revocation);
  if (grants.length > 0) await transaction.insertGrants(grants);
}
