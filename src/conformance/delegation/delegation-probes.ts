// The values that the suites of delegation share.
import { SubjectRef, type Clock } from '../../contracts/index.js';
import {
  AgentDescriptor,
  DelegationGrant,
  type AgentDescriptorOptions,
  type AgentRegistry,
  type DelegationGrantOptions,
} from '../../delegation/index.js';
import { VIEW } from '../authorization/engine-probes.js';
import { expectSame, expectValue } from '../kit/expect.js';
import { ADA, NEAR_SUBJECTS, SECOND } from '../kit/probes.js';

export const HOUR = 3600 * SECOND;
export const MAILER = new SubjectRef('agent', 'mailer');
export const PLANNER = new SubjectRef('agent', 'planner');

/** Different agents, which a sloppy key, cast, pattern or collation takes for one another. */
export const NEAR_AGENTS: readonly SubjectRef[] = NEAR_SUBJECTS.map(
  ({ type, id }) => new SubjectRef(type === 'user' ? 'agent' : `${type}_agent`, id),
);

/** By default, the mailer, which is active and may view orders. */
export function agentOf(changes: Partial<AgentDescriptorOptions> = {}): AgentDescriptor {
  return new AgentDescriptor({ subject: MAILER, status: 'active', maxScopes: [VIEW], ...changes });
}

/** By default, ADA's consent that the mailer views orders for the next hour. */
export function grantOf(clock: Clock, changes: Partial<DelegationGrantOptions> = {}): DelegationGrant {
  return new DelegationGrant({
    id: 'dgr_1',
    user: ADA,
    agent: MAILER,
    organizationId: null,
    scopes: [VIEW],
    purpose: 'Report on my orders',
    status: 'active',
    createdAt: new Date(clock.now()),
    expiresAt: new Date(clock.now() + HOUR),
    ...changes,
  });
}

/** Every way in which a grant can be unusable before it expires. Each has its own id. */
export function unusableGrants(clock: Clock): DelegationGrant[] {
  return [
    ...(['suspended', 'expired', 'revoked'] as const).map((status) => grantOf(clock, { id: status, status })),
    grantOf(clock, { id: 'revoked_but_active', revokedAt: new Date(clock.now()) }),
    grantOf(clock, {
      id: 'early',
      createdAt: new Date(clock.now() + HOUR),
      expiresAt: new Date(clock.now() + 2 * HOUR),
    }),
  ];
}

/** Scopes that a store splits, trims, sorts or merges by mistake. */
export const AWKWARD_SCOPES = ['z', 'a b', 'a,b', '{"x"}', "o'k\\", 'NULL', 'Z', '订单 ', '*'];

export function numbered(index: number): SubjectRef {
  return new SubjectRef('agent', index);
}

/** The parts of a descriptor that a change of its status must keep. */
export const DETAILS = { maxScopes: AWKWARD_SCOPES, ownScopes: AWKWARD_SCOPES.slice(1), owner: ADA };

export async function expectAgent(
  registry: AgentRegistry,
  agent: SubjectRef,
  expected: AgentDescriptor | null,
): Promise<void> {
  const [what, found] = [`find for "${String(agent)}"`, await registry.find(agent)];
  expectSame(
    what,
    found === null ? null : expectValue(what, found, AgentDescriptor).toJSON(),
    expected?.toJSON() ?? null,
  );
}
