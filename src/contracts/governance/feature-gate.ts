import type { Decision } from '../authorization/decision.js';
import type { SubjectRef } from '../support/subject-ref.js';
import type { FeatureContext } from './feature-context.js';
import type { FeatureScope } from './feature-scope.js';
import type { ScopeLevel } from './scope-level.js';

/** The question for a {@link FeatureGate}. */
export interface FeatureRequest {
  /** The feature, and whose settings apply. It must have a `subject`. */
  readonly context: FeatureContext;
  /** Who wants to use the feature. */
  readonly actor: SubjectRef;
  /** The full keys of all of the subject's roles, besides the context's `roleKey`. Their order does not matter. */
  readonly roleKeys: readonly string[];
}

/** A {@link FeatureGate}'s answer. Always test `granted`, because the object itself is truthy even for a refusal. */
export interface FeatureEvaluation {
  /** True only if the feature is on and the actor may use it. */
  readonly granted: boolean;
  /** Whether the feature is on, whoever the actor is. */
  readonly enabled: boolean;
  /** The feature's mode, such as `off`, `detect` or `enforce`. */
  readonly mode: string;
  /** The scope level whose setting decided `enabled`. It is `layer` when nothing is set. */
  readonly enabledLevel: ScopeLevel;
  /** The scope level whose setting decided `mode`. It is `layer` when nothing is set. */
  readonly modeLevel: ScopeLevel;
  /** Tells a denial from a step-up and from an outage. It is `null` when the feature is off. */
  readonly decision: Decision | null;
}

/**
 * Decides whether a governance feature may run for a user who has several roles, and says why not.
 *
 * @remarks
 * - GATE-1: The roles are `roleKeys` and the context's own. Each role's setting is looked up by itself, the organization's first, and a role without a setting has no say.
 * - GATE-2: If roles disagree, off wins for `pim` and `access_request`, and on wins for every other feature. The order of the roles never matters.
 * - GATE-3: If roles disagree on the mode, `enforce` wins, then `detect`, then other modes in code-point order, and then `off`.
 * - GATE-4: The setting of the context's subject overrides all roles, and the actor's own setting does not. `enabledLevel` and `modeLevel` name the levels that decided.
 * - GATE-5: If the feature is off, `decision` is `null` and the engine is not asked. If it has no permission, `decision` is an allow. Otherwise it is the engine's answer to the query of FEATURE-4, or unavailable if the engine fails.
 * - GATE-6: `granted` is true only if `decision` grants access. With empty `roleKeys`, `evaluate` agrees with `isEnabled`, `isPermitted` and `mode`.
 * - GATE-7: `evaluate` rejects a request that has no `roleKeys`, or whose context has no `subject`.
 */
export interface FeatureGate extends FeatureScope {
  /** Returns whether the feature is on, its mode, and whether the actor may use it. It never rejects for an outage. */
  readonly evaluate: (request: FeatureRequest) => Promise<FeatureEvaluation>;
}
