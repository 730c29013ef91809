/**
 * The rule that resolves a governance feature: user, role, app, then the default.
 *
 * @packageDocumentation
 */

export { createFeatureScope, type CreateFeatureScopeOptions } from './create-feature-scope.js';
export { parseGovernanceConfig, type GovernanceConfig } from './governance-config.js';
export { resolveFeature, type ResolvedFeature } from './resolve-feature.js';
