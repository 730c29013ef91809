/**
 * Decides whether a governance feature is on, from its settings for a user, a role, an application and the
 * default.
 *
 * @packageDocumentation
 */

export { createFeatureGate } from './create-feature-gate.js';
export type { CreateFeatureGateOptions } from './gate-options.js';
export { parseGovernanceConfig, type GovernanceConfig } from './governance-config.js';
export { resolveFeature, type ResolvedFeature } from './resolve-feature.js';
