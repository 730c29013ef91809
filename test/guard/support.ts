import { Decision, DelegationChain, SubjectRef, type DecisionQuery, type Principal } from 'iam-contracts';
import { createGuard, type CreateGuardOptions } from 'iam-contracts/guard';
import { vi } from 'vitest';

export const NOW = 1_800_000_000_000;
export const ada = new SubjectRef('user', 7);
export const chain = new DelegationChain({
  actors: [new SubjectRef('agent', 'mailer'), new SubjectRef('agent', 'planner')],
  grantId: 'dgr_1',
});

/** Ada, with no limits and at AAL1, unless `more` says otherwise. */
export const principal = (more: Partial<Principal> = {}): Principal => ({
  subject: ada,
  organizationId: null,
  aal: 'aal1',
  aalSince: () => more.aal ?? 'aal1',
  acrValues: { aal2: ['mfa'], aal3: ['hwk'] },
  scopes: null,
  delegation: null,
  ...more,
});

/** A guard over an engine that answers with `decide`. */
export function start(
  decide: (query: DecisionQuery) => any = () => Decision.allow(),
  options: Partial<CreateGuardOptions> = {},
  members = {},
) {
  const [check, onError, onVerdict] = [
    vi.fn(async (query: DecisionQuery) => decide(query)),
    vi.fn(),
    vi.fn(),
  ];
  const guard = createGuard({
    engine: { check, ...members },
    clock: { now: () => NOW },
    onError,
    onVerdict,
    ...options,
  });
  return { guard, check, onError, onVerdict, asked: () => check.mock.lastCall![0] };
}

/** The code and the path of the error with which a call rejects. */
export async function faultOf(call: Promise<unknown>) {
  try {
    return await call;
  } catch (error: any) {
    return `${error.code} at ${error.issues[0].path.join('.')}`;
  }
}
