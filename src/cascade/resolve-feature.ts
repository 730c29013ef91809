import { FeatureContext, ScopeLevel } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import { readValue } from '../internal/values/read-scalar.js';
import { featureOf, modeOf, type GovernanceConfig, type Layer } from './governance-config.js';
import { sayOf } from './overrides.js';
import { saferMode } from './role-conflicts.js';

/** A feature's settings in one context, and where each came from. */
export interface ResolvedFeature {
  /** Whether the feature is on. Every setting except `off` counts as on. */
  readonly enabled: boolean;
  /** The scope level whose setting decided `enabled`. It is `layer` when nothing is set. */
  readonly enabledLevel: ScopeLevel;
  /**
   * The feature's mode. If no `mode` is set, it is the value of `default`, so it can be `on`. An `enabled`
   * of `detect` or `enforce` may raise it, and never lowers it.
   */
  readonly mode: string;
  /** The scope level whose setting decided `mode`. It is `layer` when nothing is set. */
  readonly modeLevel: ScopeLevel;
}

/**
 * Returns whether a feature is on in a context, and its mode. Each of the two comes from the most specific
 * setting: the user's, then the role's, then the application's, then the default. With no setting, the
 * feature is off. At each level, the organization's setting overrides the platform's.
 *
 * @throws A `ContractError` if the config or the context is malformed.
 */
export function resolveFeature(config: GovernanceConfig, context: FeatureContext): ResolvedFeature {
  return resolveForRoles(config, readValue(FeatureContext, context, 'context'), []);
}

/** As `resolveFeature`, with more roles beside the context's own. */
export function resolveForRoles(
  config: GovernanceConfig,
  { feature, organizationId, applicationKey, roleKey, subject }: FeatureContext,
  roleKeys: readonly string[],
): ResolvedFeature {
  const platform = featureOf(config, feature);
  const organization: Layer | undefined = own(own(platform, 'organizations'), organizationId);
  const levels = [
    [ScopeLevel.App, 'apps', [applicationKey]],
    [ScopeLevel.Role, 'roles', [roleKey, ...roleKeys]],
    [ScopeLevel.User, 'users', [subject?.toString() ?? null]],
  ] as const;

  let state = own(organization, 'default') ?? own(platform, 'default') ?? 'off';
  let mode = layerMode(platform, organization);
  let [enabledLevel, modeLevel]: [ScopeLevel, ScopeLevel] = [ScopeLevel.Layer, ScopeLevel.Layer];
  for (const [level, map, keys] of levels) {
    const say = sayOf(feature, platform, organization, map, keys);
    if (say.enabled !== undefined) [state, enabledLevel] = [say.enabled, level];
    if (say.mode !== undefined) [mode, modeLevel] = [say.mode, level];
    if (say.floor !== undefined && saferMode(mode, say.floor) !== mode)
      [mode, modeLevel] = [say.floor, level];
  }
  return Object.freeze({ enabled: state !== 'off', enabledLevel, mode, modeLevel });
}

/** `on` names no mode, so an organization that only switches a feature on keeps the platform's. */
function layerMode(platform: Layer | undefined, organization: Layer | undefined): string {
  const [ours, theirs] = [own(organization, 'default'), own(platform, 'default') ?? 'off'];
  const stated = modeOf(organization) ?? (ours === 'on' ? undefined : ours) ?? modeOf(platform);
  return stated ?? (ours === undefined ? theirs : saferMode(ours, theirs));
}
