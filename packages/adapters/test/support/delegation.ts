import type { AuthorizationEngine } from 'iam-contracts';
import { delegatedAuthorizationEngineChecks, type EngineOffer, type Policy } from 'iam-contracts/conformance';
import { createDelegatedEngine } from 'iam-contracts/delegation';
import { MemoryAgentRegistry, MemoryDelegationGrantStore } from 'iam-contracts/testing';
import { timeoutMs } from 'iam-contracts-test-support/conforms';

/** The checks of `createDelegatedEngine` over a real engine. */
export function delegatedChecks(
  start: (policy: Policy) => Promise<AuthorizationEngine & { stop: () => unknown }>,
  offers: EngineOffer[],
) {
  return delegatedAuthorizationEngineChecks({
    async create({ policy, clock, ...seed }) {
      const [agents, grants] = [new MemoryAgentRegistry(), new MemoryDelegationGrantStore({ clock })];
      await Promise.all([...seed.agents.map(agents.save), ...seed.grants.map(grants.create)]);
      const engine = await start(policy);
      return { ...createDelegatedEngine({ engine, agents, grants, clock }), engine, agents, grants };
    },
    offers,
    suspend: ({ agents }, agent) => agents.suspend(agent, 'a test'),
    revoke: ({ grants }, id, user) => grants.revoke(id, user),
    breakBackend: ({ engine }) => engine.stop(),
    breakAgents: ({ agents }) => agents.breakBackend(),
    breakGrants: ({ grants }) => grants.breakBackend(),
    dispose: ({ engine }) => engine.stop(),
    timeoutMs,
  });
}
