import { FeatureContext, ScopeLevel } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import { readValue } from '../internal/values/read-scalar.js';
import { featureOf, type GovernanceConfig, type Layer, type Override } from './governance-config.js';
import { saferMode, saferSwitch } from './role-conflicts.js';

/** A feature's settings in one context, and where each came from. */
export interface ResolvedFeature {
  /** Whether the feature is on. Every setting except `off` counts as on. */
  readonly enabled: boolean;
  /** The scope level whose setting decided `enabled`. It is `layer` when nothing is set. */
  readonly enabledLevel: ScopeLevel;
  /**
   * The feature's mode. If no `mode` is set, it is the value of `default`, so it can be `on`. An `enabled`
   * setting never changes it.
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
    [ScopeLevel.User, 'users', [subject?.toString() ?? null]],
    [ScopeLevel.Role, 'roles', [roleKey, ...roleKeys]],
    [ScopeLevel.App, 'apps', [applicationKey]],
  ] as const;

  /** Returns the setting of the most specific level that has one. Only roles can disagree, and `safer` settles that. */
  function firstSet(
    name: keyof Override,
    safer: (one: string, other: string) => string,
  ): [ScopeLevel, string] | undefined {
    for (const [level, map, keys] of levels) {
      const settings = keys
        .map((key) => own(own(own(organization, map), key), name) ?? own(own(own(platform, map), key), name))
        .filter((setting) => setting !== undefined);
      if (settings.length > 0) return [level, settings.reduce(safer)];
    }
    return undefined;
  }

  const organizationDefault = own(organization, 'default');
  const fallback = organizationDefault ?? own(platform, 'default') ?? 'off';
  // `on` names no mode, so an organization that only switches a feature on keeps the platform's `mode`.
  const layerMode =
    own(organization, 'mode') ??
    (organizationDefault === 'on' ? undefined : organizationDefault) ??
    own(platform, 'mode');

  const [enabledLevel, state] = firstSet('enabled', (one, other) => saferSwitch(feature, one, other)) ?? [
    ScopeLevel.Layer,
    fallback,
  ];
  const [modeLevel, mode] = firstSet('mode', saferMode) ?? [ScopeLevel.Layer, layerMode ?? fallback];
  return Object.freeze({ enabled: state !== 'off', enabledLevel, mode, modeLevel });
}
