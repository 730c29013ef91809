import type { Clock } from '../contracts/index.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { readAdapter } from '../internal/values/read-adapter.js';
import { readDate } from '../internal/values/read-time.js';
import { parseDirectoryConfig, type DirectoryConfig } from './directory-config.js';
import type { DirectorySyncStore } from './directory-sync-store.js';

/** The options that a login and a sync share, checked. */
export interface DirectorySetup {
  readonly config: DirectoryConfig;
  readonly store: DirectorySyncStore;
  /** The time for a row. Read it under the lock, so that no grant is revoked before it began. */
  readonly now: () => string;
}

export function readSetup(options: {
  readonly config: DirectoryConfig;
  readonly store: DirectorySyncStore;
  readonly clock?: Clock | null | undefined;
}): DirectorySetup {
  const config = under('config', parseDirectoryConfig, options.config);
  const store = readStore(options.store);
  const clock = readAdapter(options.clock ?? Date, 'now', 'clock');
  return { config, store, now: () => new Date(readDate(new Date(clock.now()), 'clock')).toJSON() };
}

/** A store without `listMembers` keeps no directory ids either, and would let a reused email take an account. */
function readStore(store: DirectorySyncStore): DirectorySyncStore {
  const { listMembers } = readAdapter<Partial<DirectorySyncStore>>(store, 'transaction', 'store');
  return typeof listMembers === 'function'
    ? store
    : refuse('store', 'a DirectorySyncStore', 'a store without listMembers', 'unsupported');
}
