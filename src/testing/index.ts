/**
 * In-memory doubles for tests. They are unfit for production: they keep nothing, and compare secrets as plain text.
 *
 * @packageDocumentation
 */

export { ManualClock } from '../internal/manual-clock.js';
export {
  MemoryDirectoryStore,
  type DirectoryRows,
  type MemoryDirectoryStoreOptions,
} from './memory-directory-store.js';
