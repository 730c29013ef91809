/**
 * The rules of each interface, as checks that run under any test runner or none.
 *
 * @packageDocumentation
 */

export type { DirectoryEntry } from '../internal/directory-entry.js';
export type { Policy, PolicyScope } from '../internal/policy.js';
export type { BreakableHarness, Check, Harness } from './check.js';
export { formatReport, runChecks, type CheckReport, type CheckResult } from './run-checks.js';

export { assuranceProviderChecks, type AssuranceAdapters } from './assurance-provider.js';
export { authorizationEngineChecks, type AuthorizationEngineHarness } from './authorization-engine.js';
export { directoryConnectorChecks, type DirectoryConnectorHarness } from './directory-connector.js';
export { directoryStoreChecks, type DirectoryStoreHarness } from './directory-store.js';
export type { EngineOffer } from './engine-probes.js';
export { factorVerifierChecks, type FactorVerifierHarness } from './factor-verifier.js';
export { featureScopeChecks } from './feature-scope.js';
export { keyProviderChecks } from './key-provider.js';
export { secretCipherChecks } from './secret-cipher.js';
export { sessionRegistryChecks } from './session-registry.js';
export type { StepUpAdapters } from './step-up-probes.js';
export { stepUpProviderChecks, type StepUpProviderHarness } from './step-up-provider.js';
export { tokenSignerChecks } from './token-signer.js';
