/**
 * Tests that an adapter follows the numbered rules of its interface. The checks run under any test runner, or
 * without one.
 *
 * @packageDocumentation
 */

export type { DirectoryEntry } from '../internal/test-aids/directory-entry.js';
export type { Policy, PolicyScope } from '../internal/test-aids/policy.js';
export type { Check } from './kit/check.js';
export type { BreakableHarness, Harness, StatefulHarness } from './kit/harness.js';
export { formatReport, runChecks, type CheckReport, type CheckResult } from './kit/run-checks.js';

export { agentRegistryChecks } from './delegation/agent-registry.js';
export { assuranceProviderChecks, type AssuranceAdapters } from './assurance/assurance-provider.js';
export { authorizationEngineChecks } from './authorization/authorization-engine.js';
export { batchAuthorizationEngineChecks } from './authorization/batch-authorization-engine.js';
export { challengeFactorChecks, type ChallengeFactorHarness } from './assurance/challenge-factor.js';
export { challengeStoreChecks } from './assurance/challenge-store.js';
export { delegatedAuthorizationEngineChecks } from './delegation/delegated-authorization-engine.js';
export type { DelegatedAuthorizationEngineHarness } from './delegation/delegated-harness.js';
export { delegationGrantStoreChecks } from './delegation/delegation-grant-store.js';
export { directorySourceChecks } from './directory/directory-source.js';
export type { DirectorySourceHarness } from './directory/source-probes.js';
export { directorySyncStoreChecks } from './directory/directory-sync-store.js';
export type { DirectorySyncStoreHarness } from './directory/store-harness.js';
export type { AuthorizationEngineHarness, EngineOffer } from './authorization/engine-harness.js';
export { factorVerifierChecks, type FactorVerifierHarness } from './assurance/factor-verifier.js';
export { featureGateChecks } from './governance/feature-gate.js';
export { featureScopeChecks } from './governance/feature-scope.js';
export { filteringAuthorizationEngineChecks } from './authorization/filtering-authorization-engine.js';
export { keyProviderChecks, type KeyProviderHarness } from './crypto/key-provider.js';
export {
  rotatingSessionStoreChecks,
  type RotatingSessionStoreHarness,
} from './identity/rotating-session-store.js';
export { secretCipherChecks } from './crypto/secret-cipher.js';
export type { SessionHarness, SessionRegistryHarness } from './identity/session-harness.js';
export { sessionRegistryChecks } from './identity/session-registry.js';
export type { StepUpAdapters } from './assurance/step-up-probes.js';
export { stepUpProviderChecks, type StepUpProviderHarness } from './assurance/step-up-provider.js';
export { tokenSignerChecks } from './crypto/token-signer.js';
