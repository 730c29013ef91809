import type { SubjectRef } from '../contracts/index.js';
import type { AgentDescriptor } from './agent-descriptor.js';

/**
 * Stores the agents that may act for users.
 *
 * @remarks
 * - AGENT-1: `find` returns the descriptor that was last saved for exactly that subject, with its `ownScopes`, and `null` for any other subject.
 * - AGENT-2: A retired agent stays retired, even in a race. `save` rejects a descriptor that would give it another status.
 * - AGENT-3: `suspend` changes the status of an active agent to `suspended`, and changes nothing else. It rejects for an unknown agent, and does nothing for any other.
 * - AGENT-4: When the store fails, every member rejects.
 * - AGENT-5: A suspended agent stays suspended, even in a race. `save` resolves and replaces the rest of its descriptor, but changes the status only to `retired`.
 * - AGENT-6: `reinstate` changes the status of a suspended agent to `active`, and changes nothing else. It rejects for an unknown or retired agent, and does nothing for any other.
 */
export interface AgentRegistry {
  /** Returns the agent's descriptor, or `null` if it is not registered. */
  readonly find: (agent: SubjectRef) => Promise<AgentDescriptor | null>;
  /** Registers an agent, or replaces its descriptor. A suspension stays, unless the descriptor retires the agent. */
  readonly save: (descriptor: AgentDescriptor) => Promise<void>;
  /** Stops an active agent, and rejects for an unknown one. The reason is for the store's audit trail. */
  readonly suspend: (agent: SubjectRef, reason: string) => Promise<void>;
  /** Lifts a suspension. It rejects for an agent that is unknown or retired. */
  readonly reinstate: (agent: SubjectRef) => Promise<void>;
}
