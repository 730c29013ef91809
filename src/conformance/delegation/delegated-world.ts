// The agents and the policy that the checks of a delegated engine share.
import { SubjectRef, type DelegatedAuthorizationEngine } from '../../contracts/index.js';
import type { DefineOnPolicy } from '../authorization/engine-harness.js';
import { REFUND, VIEW, WIPE } from '../authorization/engine-probes.js';
import { ADA, BOB } from '../kit/probes.js';
import { type Seed } from './delegated-harness.js';
import { agentOf, MAILER, PLANNER } from './delegation-probes.js';

export type On<Adapter = DelegatedAuthorizationEngine> = (seed: Seed) => DefineOnPolicy<Adapter>;

export const ALL = [VIEW, REFUND, WIPE];
export const [REFUNDING, WIPING] = [{ permission: REFUND }, { permission: WIPE }];
/** Agents that are named after their status. */
export const INACTIVE = (['pending', 'suspended', 'retired'] as const).map((status) => ({
  subject: new SubjectRef('agent', status),
  status,
}));
const STRANGER = new SubjectRef('agent', 'unknown');
export const STOPPED = [...INACTIVE.map(({ subject }) => subject), STRANGER];

export function hold(
  subjects: readonly SubjectRef[],
  permissions = ALL,
): { subject: string; permission: string }[] {
  return subjects.flatMap((subject) =>
    permissions.map((permission) => ({ subject: String(subject), permission })),
  );
}

export const OPEN_POLICY = { grants: hold([ADA, BOB, MAILER, PLANNER, ...STOPPED]) };
export const BOTH = [MAILER, PLANNER].map((subject) =>
  agentOf({ subject, maxScopes: ALL, ownScopes: [VIEW] }),
);
