import {
  DelegationChain,
  type Clock,
  type DelegatedAuthorizationEngine,
  type SubjectRef,
} from '../../contracts/index.js';
import type { AgentDescriptor, DelegationGrant } from '../../delegation/index.js';
import type { Policy } from '../../internal/test-aids/policy.js';
import type { AuthorizationEngineHarness } from '../authorization/engine-harness.js';
import { expectDecision, queryOf, type Row } from '../authorization/engine-probes.js';
import { expectSame } from '../kit/expect.js';
import { atOnceAndInTurn } from '../kit/schedules.js';

/**
 * The harness of a `DelegatedAuthorizationEngine`. In the checks, the only scope that covers a permission is the
 * permission itself.
 */
export interface DelegatedAuthorizationEngineHarness<Adapter> extends Omit<
  AuthorizationEngineHarness<Adapter>,
  'create'
> {
  /** Returns a new engine that knows this policy, these agents and these grants, and reads the time from `clock`. */
  readonly create: (context: {
    readonly policy: Policy;
    readonly agents: readonly AgentDescriptor[];
    readonly grants: readonly DelegationGrant[];
    readonly clock: Clock;
  }) => Adapter | Promise<Adapter>;
  /** Suspends an agent, as an administrator would. */
  readonly suspend: (adapter: Adapter, agent: SubjectRef) => unknown;
  /** Revokes a grant, as its user would. */
  readonly revoke: (adapter: Adapter, grantId: string, user: SubjectRef) => unknown;
  /** Makes every later read of the agents fail, while the grants and the policy may still be read. */
  readonly breakAgents?: ((adapter: Adapter) => unknown) | undefined;
  /** Makes every later read of the grants fail, while the agents and the policy may still be read. */
  readonly breakGrants?: ((adapter: Adapter) => unknown) | undefined;
}

export type Seed = (clock: Clock) => { agents: AgentDescriptor[]; grants: DelegationGrant[] };

/** Returns the harness of an ordinary engine, whose `create` also passes on these agents and grants. */
export function seeded<Adapter>(
  harness: DelegatedAuthorizationEngineHarness<Adapter>,
  seed: Seed,
): AuthorizationEngineHarness<Adapter> {
  const create: AuthorizationEngineHarness<Adapter>['create'] = (context) =>
    harness.create({ ...context, ...seed(context.clock) });
  return Object.create(harness, { create: { value: create } }) as AuthorizationEngineHarness<Adapter>;
}

/** A chain, the grant that it cites, and the row to ask. */
export type Case = readonly [actors: readonly SubjectRef[], grantId: string | null, row: Row];

/** An answer of `unavailable` is a deny with that mark, and any other answer must not have it. */
export async function expectCases(engine: DelegatedAuthorizationEngine, ...cases: Case[]): Promise<void> {
  await atOnceAndInTurn(cases, async ([actors, grantId, row]) => {
    const source = `checkDelegated by ${actors.join(' and ')} with ${grantId === null ? 'no grant id' : `the grant ${grantId}`}`;
    const decision = await engine.checkDelegated(queryOf(row), new DelegationChain({ actors, grantId }));
    const isOutage = row[1] === 'unavailable';
    expectDecision(source, decision, isOutage ? [row[0], 'deny'] : row);
    expectSame(`unavailable from ${source}`, decision.unavailable, isOutage);
  });
}
