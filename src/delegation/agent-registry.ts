import type { SubjectRef } from '../contracts/index.js';
import type { AgentDescriptor } from './agent-descriptor.js';

/**
 * Stores the agents that may act for users.
 *
 * @remarks
 * - AGENT-1: `find` returns the descriptor that was last saved for exactly that subject, and `null` for any other subject.
 * - AGENT-2: A retired agent stays retired, even in a race. `save` rejects a descriptor that would give it another status.
 * - AGENT-3: `suspend` changes the status of an active agent to `suspended`, and changes nothing else. For any other agent, known or not, it does nothing.
 * - AGENT-4: When the store fails, every member rejects.
 */
export interface AgentRegistry {
  /** Returns the agent's descriptor, or `null` if it is not registered. */
  readonly find: (agent: SubjectRef) => Promise<AgentDescriptor | null>;
  /** Registers an agent, or replaces its descriptor. Saving an active descriptor lifts a suspension. */
  readonly save: (descriptor: AgentDescriptor) => Promise<void>;
  /** Stops an active agent. The reason is for the store's audit trail. */
  readonly suspend: (agent: SubjectRef, reason: string) => Promise<void>;
}
