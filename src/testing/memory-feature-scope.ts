import { createFeatureGate, parseGovernanceConfig } from '../cascade/index.js';
import type {
  AuthorizationEngine,
  FeatureKey,
  FeatureScope,
  ReadonlyJsonObject,
} from '../contracts/index.js';
import { MemoryAuthorizationEngine } from './memory-authorization-engine.js';
import { readSeed } from './seed.js';

/** The options of the {@link MemoryFeatureScope} constructor. */
export interface MemoryFeatureScopeOptions {
  /** The `features` section of a governance config. By default, every feature is off. */
  readonly features?: Readonly<Partial<Record<FeatureKey, ReadonlyJsonObject>>> | undefined;
  /** The engine that decides a feature's `permission`. The default engine denies everything. */
  readonly engine?: Pick<AuthorizationEngine, 'check'> | undefined;
}

/**
 * A `FeatureScope` for tests. It is `createFeatureGate` with the config given inline.
 *
 * @example
 * ```ts
 * new MemoryFeatureScope({ features: { pim: { default: 'on' } } });
 * ```
 *
 * @sealed
 */
export class MemoryFeatureScope implements FeatureScope {
  /** Returns whether the feature is on. */
  readonly isEnabled: FeatureScope['isEnabled'];
  /** Returns whether the actor may use the feature. */
  readonly isPermitted: FeatureScope['isPermitted'];
  /** Returns the feature's mode. */
  readonly mode: FeatureScope['mode'];

  /** Throws a `ContractError` for any `features` that `parseGovernanceConfig` rejects. */
  constructor(options: MemoryFeatureScopeOptions = {}) {
    const { features = {}, engine = new MemoryAuthorizationEngine() } = readSeed(options, [
      'features',
      'engine',
    ]);
    const scope = createFeatureGate({ config: parseGovernanceConfig({ features }), engine });
    this.isEnabled = scope.isEnabled;
    this.isPermitted = scope.isPermitted;
    this.mode = scope.mode;
  }
}
