import { DecisionQuery, DelegationChain, SubjectRef, type DecisionQueryOptions } from 'iam-contracts';
import {
  AgentDescriptor,
  createDelegatedEngine,
  DelegationGrant,
  type DelegationGrantOptions,
} from 'iam-contracts/delegation';
import {
  ManualClock,
  MemoryAgentRegistry,
  MemoryAuthorizationEngine,
  MemoryDelegationGrantStore,
} from 'iam-contracts/testing';
import { vi } from 'vitest';

export const ada = new SubjectRef('user', 7);
export const [mailer, planner] = [new SubjectRef('agent', 'mailer'), new SubjectRef('agent', 'planner')];
export const [READ, PURGE] = ['docs:read', 'docs:purge'];
export const NOW = new ManualClock().now();

export const grantOf = (changes: Partial<DelegationGrantOptions> = {}) =>
  new DelegationGrant({
    id: 'dgr_1',
    user: ada,
    agent: mailer,
    organizationId: null,
    scopes: [READ],
    purpose: 'Summarize my documents',
    status: 'active',
    createdAt: new Date(NOW),
    expiresAt: new Date(NOW + 60_000),
    ...changes,
  });

export const queryOf = (changes: Partial<DecisionQueryOptions> = {}) =>
  new DecisionQuery({ subject: ada, permission: READ, ...changes });

export const chainOf = (grantId: string | null = 'dgr_1', actors = [mailer]) =>
  new DelegationChain({ actors, grantId });

export const OPEN = {
  grants: [ada, mailer, planner].flatMap((subject) =>
    [READ, PURGE].map((permission) => ({ subject: String(subject), permission })),
  ),
};

/** The policy and both ceilings allow everything, and Ada lets the mailer read. `options` replace the usual ones. */
export async function start(options: object = {}) {
  const [clock, onError] = [new ManualClock(), vi.fn()];
  const [agents, grants] = [new MemoryAgentRegistry(), new MemoryDelegationGrantStore({ clock })];
  for (const subject of [mailer, planner])
    await agents.save(
      new AgentDescriptor({ subject, status: 'active', maxScopes: [READ, PURGE], ownScopes: [READ] }),
    );
  await grants.create(grantOf());
  const engine = createDelegatedEngine({
    engine: new MemoryAuthorizationEngine(OPEN),
    agents,
    grants,
    clock,
    onError,
    ...options,
  });
  const ask = (changes: Partial<DecisionQueryOptions> = {}, chain = chainOf()) =>
    engine.checkDelegated(queryOf(changes), chain);
  return { engine, agents, grants, clock, onError, ask };
}
