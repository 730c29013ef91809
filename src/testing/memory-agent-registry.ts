import { readSubject } from '../common/readers.js';
import { SubjectRef } from '../contracts/index.js';
import { AgentDescriptor, type AgentRegistry } from '../delegation/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readSeed } from './seed.js';

/**
 * An `AgentRegistry` for tests.
 *
 * @sealed
 */
export class MemoryAgentRegistry implements AgentRegistry {
  /** Returns an agent's descriptor, or `null`. */
  readonly find: AgentRegistry['find'];
  /** Registers an agent, or replaces its descriptor. */
  readonly save: AgentRegistry['save'];
  /** Stops an active agent. */
  readonly suspend: AgentRegistry['suspend'];
  /** Makes the store fail from now on. */
  readonly breakBackend: () => void;

  /** Starts empty. It has no options, and throws a `ContractError` if you pass one. */
  constructor(options: Readonly<Record<string, never>> = {}) {
    readSeed(options, []);
    const agents = new Map<string, AgentDescriptor>();
    let broken = false;

    function stored(agent: SubjectRef): AgentDescriptor | null {
      if (broken) throw new Error('the agent registry is down');
      return agents.get(String(readSubject(agent, 'agent'))) ?? null;
    }

    this.find = async (agent) => stored(agent);
    this.save = async (descriptor) => {
      const { subject, status } = readValue(AgentDescriptor, descriptor, 'descriptor');
      if (stored(subject)?.status === 'retired' && status !== 'retired')
        refuse('status', 'retired, because the agent is retired for good', status);
      agents.set(String(subject), descriptor);
    };
    this.suspend = async (agent, reason) => {
      readString(reason, 'reason');
      const found = stored(agent);
      if (found?.status === 'active')
        agents.set(String(agent), new AgentDescriptor({ ...found, status: 'suspended' }));
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}
