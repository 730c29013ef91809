import type { FeatureKey } from '../contracts/index.js';
import { own } from '../internal/values/own.js';
import { modeOf, type Layer, type Override } from './governance-config.js';
import { saferMode, saferSwitch, settled } from './role-conflicts.js';
import { keysLike } from './untidy-keys.js';

export type OverrideMap = 'apps' | 'roles' | 'users';

/** What the config says about one application, role or user. */
export interface Say {
  readonly enabled: string | undefined;
  readonly mode: string | undefined;
  /** The least mode, which a switch of `detect` or `enforce` names if it has no `mode` beside it. */
  readonly floor: string | undefined;
}

/** Returns what the layers say under one key, where a later layer overrides an earlier one. */
export function sayOf(
  feature: FeatureKey,
  layers: readonly (Layer | undefined)[],
  map: OverrideMap,
  key: string,
): Say | undefined {
  let say: Say | undefined;
  for (const layer of layers) {
    const overrides = overridesIn(layer, map, key);
    if (overrides.length === 0) continue;
    const switches = overrides.map((override) => own(override, 'enabled'));
    const mode = settled(overrides.map(modeOf), saferMode);
    const floors = switches.filter((word) => word === 'detect' || word === 'enforce');
    say = {
      enabled: settled(switches, (one, other) => saferSwitch(feature, one, other)) ?? say?.enabled,
      mode: mode ?? say?.mode,
      floor: mode === undefined ? settled([say?.floor, ...floors], saferMode) : undefined,
    };
  }
  return say;
}

/** A user's key holds an id, which is never trimmed. */
function overridesIn(layer: Layer | undefined, map: OverrideMap, key: string): (Override | undefined)[] {
  const overrides = own(layer, map);
  if (overrides === undefined) return [];
  return (map === 'users' ? [key] : keysLike(overrides, key)).map((like) => own(overrides, like));
}
