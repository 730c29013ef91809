import { createFeatureScope, parseGovernanceConfig } from '../cascade/index.js';
import type {
  AuthorizationEngine,
  FeatureKey,
  FeatureScope,
  ReadonlyJsonObject,
} from '../contracts/index.js';
import { MemoryAuthorizationEngine } from './memory-authorization-engine.js';
import { readSeed } from './seed.js';

/** What a {@link MemoryFeatureScope} is made from. */
export interface MemoryFeatureScopeOptions {
  /** The `features` of a governance config. Default: none, so all are off. */
  readonly features?: Readonly<Partial<Record<FeatureKey, ReadonlyJsonObject>>> | undefined;
  /** Decides a feature's `permission`. Default: one that denies. */
  readonly engine?: Pick<AuthorizationEngine, 'check'> | undefined;
}

/**
 * A `FeatureScope` for tests: the real cascade, in one step.
 *
 * @example
 * ```ts
 * new MemoryFeatureScope({ features: { pim: { default: 'on' } } });
 * ```
 *
 * @sealed
 */
export class MemoryFeatureScope implements FeatureScope {
  /** Whether the feature is on. */
  readonly isEnabled: FeatureScope['isEnabled'];
  /** Whether the actor may use it. */
  readonly isPermitted: FeatureScope['isPermitted'];
  /** Its mode. */
  readonly mode: FeatureScope['mode'];

  /** Refuses what `parseGovernanceConfig` does. */
  constructor(options: MemoryFeatureScopeOptions = {}) {
    const { features, engine = new MemoryAuthorizationEngine() } = readSeed(options, ['features', 'engine']);
    const scope = createFeatureScope({ config: parseGovernanceConfig({ features }), engine });
    this.isEnabled = scope.isEnabled;
    this.isPermitted = scope.isPermitted;
    this.mode = scope.mode;
  }
}
