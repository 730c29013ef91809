import { FeatureContext, ScopeLevel } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import { readValue } from '../internal/values/read-scalar.js';
import { featureOf, type GovernanceConfig, type Layer, type Override } from './governance-config.js';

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

type Step = readonly [level: ScopeLevel, settings: Override | undefined];

/**
 * Returns whether a feature is on in a context, and its mode. Each of the two comes from the most specific
 * setting: the user's, then the role's, then the application's, then the default. With no setting, the
 * feature is off. At each level, the organization's setting overrides the platform's.
 *
 * @throws A `ContractError` if the config or the context is malformed.
 */
export function resolveFeature(config: GovernanceConfig, context: FeatureContext): ResolvedFeature {
  const { feature, organizationId, applicationKey, roleKey, subject } = readValue(
    FeatureContext,
    context,
    'context',
  );
  const platform = featureOf(config, feature);
  const layers: (Layer | undefined)[] = [own(own(platform, 'organizations'), organizationId), platform];
  const overrides = (level: ScopeLevel, map: 'users' | 'roles' | 'apps', key: string | null): Step[] =>
    layers.map((layer) => [level, own(own(layer, map), key)]);

  const steps: Step[] = [
    ...overrides(ScopeLevel.User, 'users', subject?.toString() ?? null),
    ...overrides(ScopeLevel.Role, 'roles', roleKey),
    ...overrides(ScopeLevel.App, 'apps', applicationKey),
  ];
  const [organizationDefault, platformDefault] = layers.map((layer) => own(layer, 'default'));
  const [organizationMode, platformMode] = layers.map((layer) => own(layer, 'mode'));
  const fallback = organizationDefault ?? platformDefault ?? 'off';
  // `on` names no mode, so an organization that only switches a feature on keeps the platform's `mode`.
  const layerMode =
    organizationMode ?? (organizationDefault === 'on' ? undefined : organizationDefault) ?? platformMode;

  const [enabledLevel, state] = firstSet(steps, 'enabled') ?? [ScopeLevel.Layer, fallback];
  const [modeLevel, mode] = firstSet(steps, 'mode') ?? [ScopeLevel.Layer, layerMode ?? fallback];
  return Object.freeze({ enabled: state !== 'off', enabledLevel, mode, modeLevel });
}

function firstSet(steps: readonly Step[], name: keyof Override): [ScopeLevel, string] | undefined {
  for (const [level, settings] of steps) {
    const value = own(settings, name);
    if (value !== undefined) return [level, value];
  }
  return undefined;
}
