import type { FeatureKey } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import { modeOf, type Layer, type Override } from './governance-config.js';
import { saferMode, saferSwitch } from './role-conflicts.js';
import { keysLike } from './untidy-keys.js';

type OverrideMap = 'apps' | 'roles' | 'users';

/** What the config says about one application, role or user. */
interface Say {
  readonly enabled: string | undefined;
  readonly mode: string | undefined;
  /** The least mode, which a switch of `detect` or `enforce` names if it has no `mode` beside it. */
  readonly floor: string | undefined;
}

const SILENT: Say = { enabled: undefined, mode: undefined, floor: undefined };

/** Returns what the config says under some keys of one map. Under each, the organization overrides the platform. */
export function sayOf(
  feature: FeatureKey,
  platform: Layer | undefined,
  organization: Layer | undefined,
  map: OverrideMap,
  keys: readonly (string | null)[],
): Say {
  const [theirs, ours] = [own(platform, map), own(organization, map)];
  function under(overrides: typeof ours, key: string): Say {
    let say = SILENT;
    // A user's key holds an id, which is never trimmed.
    if (overrides !== undefined)
      for (const like of map === 'users' ? [key] : keysLike(overrides, key))
        say = safer(feature, say, sayIn(own(overrides, like)));
    return say;
  }
  let say = SILENT;
  for (const key of keys)
    if (key !== null) say = safer(feature, say, overriding(under(theirs, key), under(ours, key)));
  return say;
}

function sayIn(override: Override | undefined): Say {
  if (override === undefined) return SILENT;
  const [enabled, mode] = [own(override, 'enabled'), modeOf(override)];
  const namesMode = mode === undefined && (enabled === 'detect' || enabled === 'enforce');
  return { enabled, mode, floor: namesMode ? enabled : undefined };
}

function overriding(below: Say, above: Say): Say {
  if (below === SILENT || above === SILENT) return above === SILENT ? below : above;
  return {
    enabled: above.enabled ?? below.enabled,
    mode: above.mode ?? below.mode,
    floor: above.mode === undefined ? either(below.floor, above.floor, saferMode) : undefined,
  };
}

/** Settles what two roles say, or two keys that look alike. */
function safer(feature: FeatureKey, one: Say, other: Say): Say {
  if (one === SILENT || other === SILENT) return one === SILENT ? other : one;
  return {
    enabled: either(one.enabled, other.enabled, (a, b) => saferSwitch(feature, a, b)),
    mode: either(one.mode, other.mode, saferMode),
    floor: either(one.floor, other.floor, saferMode),
  };
}

function either(
  one: string | undefined,
  other: string | undefined,
  choose: (one: string, other: string) => string,
): string | undefined {
  return one === undefined || other === undefined ? (one ?? other) : choose(one, other);
}
