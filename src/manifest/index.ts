/**
 * Reads, generates and compares `laravel-iam.manifest.v2` documents.
 *
 * @packageDocumentation
 */

export { catalogOf, type Catalog } from './catalog-of.js';
export { diffManifests, type KeyChanges, type ManifestDiff } from './diff-manifests.js';
export type { Finding, FindingCode } from './findings.js';
export { formatFindings } from './format-findings.js';
export {
  generateManifest,
  type GeneratedManifest,
  type GenerateManifestOptions,
  type KeyMapping,
} from './generate-manifest.js';
export { inferRisk, toFullKey, toKey } from './keys.js';
export type {
  Manifest,
  ManifestApp,
  ManifestAuth,
  ManifestPermission,
  ManifestRole,
  PermissionOf,
  RiskLevel,
} from './manifest.js';
export { manifestSchema, parseManifest } from './parse-manifest.js';
export { suggestRisk } from './suggest-risk.js';
