import { readSubject } from '../common/readers.js';
import { SubjectRef } from '../contracts/index.js';
import { AgentDescriptor, type AgentRegistry, type AgentStatus } from '../delegation/index.js';
import { quote } from '../internal/errors/describe.js';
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
  /** Lifts a suspension. */
  readonly reinstate: AgentRegistry['reinstate'];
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

    function registered(agent: SubjectRef): AgentDescriptor {
      return stored(agent) ?? refuse('agent', 'a registered agent', quote(String(agent)));
    }

    function keep(descriptor: AgentDescriptor, status: AgentStatus): void {
      agents.set(String(descriptor.subject), new AgentDescriptor({ ...descriptor, status }));
    }

    this.find = async (agent) => stored(agent);
    this.save = async (descriptor) => {
      const { subject, status } = readValue(AgentDescriptor, descriptor, 'descriptor');
      const old = stored(subject)?.status;
      if (old === 'retired' && status !== old)
        refuse('status', 'retired, because the agent is retired for good', status);
      keep(descriptor, old === 'suspended' && status !== 'retired' ? old : status);
    };
    this.suspend = async (agent, reason) => {
      readString(reason, 'reason');
      const found = registered(agent);
      if (found.status === 'active') keep(found, 'suspended');
    };
    this.reinstate = async (agent) => {
      const found = registered(agent);
      if (found.status === 'retired') refuse('agent', 'a suspended agent', 'one that is retired for good');
      if (found.status === 'suspended') keep(found, 'active');
    };
    this.breakBackend = () => {
      broken = true;
    };
  }
}
