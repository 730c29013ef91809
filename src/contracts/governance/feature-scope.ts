import type { SubjectRef } from '../support/subject-ref.js';
import type { FeatureContext } from './feature-context.js';

/**
 * Decides whether a governance feature may run. It may when it is both enabled in the context and permitted
 * for the actor.
 *
 * @remarks
 * - FEATURE-1: The most specific explicit setting wins: the user's, then the role's, then the application's, then the default. With none, the feature is off.
 * - FEATURE-2: `enabled` and `mode` are resolved separately, and only the setting `off` disables a feature. An `enabled` of `detect` or `enforce` with no `mode` beside it raises a lower mode to that one, and an organization's `default` of `on` keeps the platform's mode.
 * - FEATURE-3: At each scope level, an organization's own setting overrides the setting for all organizations, in that organization only.
 * - FEATURE-4: If a feature has no permission, every actor is permitted. Otherwise the engine is asked once about the actor, with the context's AAL, organization and application.
 * - FEATURE-5: The actor is not permitted if the engine denies, asks for a step-up, or fails.
 * - FEATURE-6: A role's key, an application's key and a mode are compared without the white space around them, and without invisible characters. An exact key wins.
 */
export interface FeatureScope {
  /** Returns whether the feature is switched on in this context. */
  readonly isEnabled: (context: FeatureContext) => Promise<boolean>;
  /**
   * Returns whether the actor holds the feature's permission. It does not check that the feature is on, so
   * call `isEnabled` too.
   */
  readonly isPermitted: (context: FeatureContext, actor: SubjectRef) => Promise<boolean>;
  /** Returns the feature's mode, such as `off`, `detect` or `enforce`. A feature may define other modes. */
  readonly mode: (context: FeatureContext) => Promise<string>;
}
