/**
 * Implements step-up authentication over any session store: it issues challenges, limits guesses, and raises
 * a session's assurance level.
 *
 * @packageDocumentation
 */

export type { ChallengeStore } from './challenge-store.js';
export { createAssuranceProvider, type CreateAssuranceProviderOptions } from './create-assurance-provider.js';
export { createStepUpFlow } from './create-step-up-flow.js';
export type { RateLimit } from './rate-limits.js';
export type { CreateStepUpFlowOptions } from './step-up-options.js';
