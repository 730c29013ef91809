import { DelegationChain, type SubjectRef } from '../../contracts/index.js';
import { deny, queryOf, REFUND, VIEW, type Row } from '../authorization/engine-probes.js';
import type { Check } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { BOB } from '../kit/probes.js';
import { ALL, INACTIVE, OPEN_POLICY, REFUNDING, STOPPED, WIPING, type On } from './delegated-world.js';
import { agentOf, grantOf, MAILER, PLANNER, unusableGrants } from './delegation-probes.js';

type Ending = readonly [actors: readonly SubjectRef[], grantId: string | null, row: Row, hasEnded: boolean];

/** DELEGATED-8. The mailer has one live consent, in `org_1`, and the planner has none. */
export function endingCheck(on: On): Check {
  const inOrg = { organizationId: 'org_1' };
  return on((clock) => ({
    agents: [
      ...[MAILER, PLANNER].map((subject) => agentOf({ subject, maxScopes: [VIEW, REFUND] })),
      ...INACTIVE.map((agent) => agentOf({ ...agent, maxScopes: ALL })),
    ],
    grants: [grantOf(clock, inOrg), ...unusableGrants(clock)],
  }))(
    'DELEGATED-8',
    'a deny says whether the delegation has ended',
    [],
    OPEN_POLICY,
    async (engine, { clock }) => {
      const endings: Ending[] = [
        ...['unknown', ...unusableGrants(clock).map(({ id }) => id)].map((id): Ending => [
          [MAILER],
          id,
          deny(inOrg),
          true,
        ]),
        ...STOPPED.map((agent): Ending => [[agent, MAILER], 'dgr_1', deny(inOrg), true]),
        ...[null, 'dgr_1'].flatMap((id): Ending[] => [
          [[PLANNER], id, deny(inOrg), true],
          [[MAILER], id, deny({ ...inOrg, subject: BOB }), true],
          [[MAILER], id, deny({ ...inOrg, ...REFUNDING }), false],
          [[MAILER], id, deny({ ...inOrg, ...WIPING }), false],
          [[MAILER], id, deny({ organizationId: 'org_2' }), false],
        ]),
        [[MAILER], 'revoked', deny({ ...inOrg, ...WIPING }), true],
      ];
      for (const [actors, grantId, row, hasEnded] of endings) {
        const query = queryOf(row);
        const { delegationEnded } = await engine.checkDelegated(
          query,
          new DelegationChain({ actors, grantId }),
        );
        const asked = `${query.permission} for ${String(query.subject)} in ${String(query.organizationId)}`;
        expectSame(
          `delegationEnded of ${asked}, by ${actors.join(' and ')} with the grant ${String(grantId)},`,
          delegationEnded,
          hasEnded,
        );
      }
    },
  );
}
