import type { SubjectRef } from '../support/subject-ref.js';
import type { FeatureContext } from './feature-context.js';

/**
 * The gate in front of every governance feature. A feature runs when it is both enabled and permitted.
 *
 * @remarks
 * - FEATURE-1: The most specific explicit setting wins: user, role, app, then the default, then off.
 * - FEATURE-2: `enabled` and `mode` resolve separately, and only `off` is disabled.
 * - FEATURE-3: Within a level, an organization's setting beats the platform's, in that organization alone.
 * - FEATURE-4: With no permission set, every actor is permitted. Otherwise the engine is asked once, for the actor, at the context's level and in its organization and application.
 * - FEATURE-5: A denial, a pending step-up or a failed engine is not permitted.
 */
export interface FeatureScope {
  /** Whether the feature is switched on for this context. */
  readonly isEnabled: (context: FeatureContext) => Promise<boolean>;
  /** Whether the actor may use the feature. It does not say that the feature is on. */
  readonly isPermitted: (context: FeatureContext, actor: SubjectRef) => Promise<boolean>;
  /** The feature's mode, such as `off`, `detect` or `enforce`. Features may have modes of their own. */
  readonly mode: (context: FeatureContext) => Promise<string>;
}
