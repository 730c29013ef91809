/**
 * Lets an agent act for a user, within what the user, the agent and the user's consent all allow.
 *
 * @packageDocumentation
 */

export {
  AgentDescriptor,
  type AgentDescriptorJSON,
  type AgentDescriptorOptions,
} from './agent-descriptor.js';
export type { AgentRegistry } from './agent-registry.js';
export { createDelegatedEngine } from './create-delegated-engine.js';
export type { DelegatedEngine, FilteringDelegatedEngine } from './delegated-engine.js';
export {
  DelegationGrant,
  type DelegationGrantJSON,
  type DelegationGrantOptions,
} from './delegation-grant.js';
export type { DelegationGrantStore } from './delegation-grant-store.js';
export type { CreateDelegatedEngineOptions } from './engine-options.js';
export { AgentStatus, DelegationGrantStatus, isAgentStatus, isDelegationGrantStatus } from './statuses.js';
