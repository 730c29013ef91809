/**
 * In-memory implementations of the interfaces, for tests. Do not use them in production: they persist
 * nothing, and keep secrets as plain text.
 *
 * @packageDocumentation
 */

export { ManualClock } from '../internal/test-aids/manual-clock.js';
export {
  MemoryDirectoryStore,
  type DirectoryRows,
  type MemoryDirectoryStoreOptions,
} from './memory-directory-store.js';
export type { Policy, PolicyScope } from '../internal/test-aids/policy.js';
export { MemoryAgentRegistry } from './memory-agent-registry.js';
export { MemoryAuthorizationEngine } from './memory-authorization-engine.js';
export { MemoryChallengeFactor } from './memory-challenge-factor.js';
export { MemoryChallengeStore } from './memory-challenge-store.js';
export { MemoryDelegationGrantStore } from './memory-delegation-grant-store.js';
export { MemoryDirectorySource, type DirectoryUserSeed } from './memory-directory-source.js';
export { MemoryFactorVerifier } from './memory-factor-verifier.js';
export { MemoryFeatureScope, type MemoryFeatureScopeOptions } from './memory-feature-scope.js';
export { MemorySessionRegistry } from './memory-session-registry.js';
