import { type DelegationGrantStore } from '../../delegation/index.js';
import { large, type Check, type Define } from '../kit/check.js';
import { ADA, MANY, NEAR_SUBJECTS, times } from '../kit/probes.js';
import { inWaves } from '../kit/schedules.js';
import { grantOf, HOUR, MAILER, NEAR_AGENTS, PLANNER, unusableGrants } from './delegation-probes.js';
import { expectList } from './grant-probes.js';

/** GRANT-3 and GRANT-4. */
export function listChecks(check: Define<DelegationGrantStore>): Check[] {
  return [
    check(
      'GRANT-3',
      'listFor yields the grants of exactly that user, whatever their status',
      async (store, { clock }) => {
        const own = [...unusableGrants(clock), grantOf(clock, { agent: PLANNER })];
        const others = NEAR_SUBJECTS.slice(1).map((user, index) =>
          grantOf(clock, { id: `other_${index}`, user }),
        );
        for (const grant of [...own, ...others]) await store.create(grant);
        clock.advance(3 * HOUR);
        await expectList('listFor', store.listFor(ADA), own);
        for (const grant of others) await expectList('listFor', store.listFor(grant.user), [grant]);
      },
    ),
    check(
      'GRANT-3',
      'both lists go past one page',
      large(async (store, { clock }) => {
        const grants = times(MANY, (index) => grantOf(clock, { id: `dgr_${index}` }));
        await inWaves(grants, (grant) => store.create(grant));
        await expectList('listFor', store.listFor(ADA), grants);
        await expectList('listActive', store.listActive(ADA, MAILER), grants);
      }),
    ),
    check(
      'GRANT-4',
      'listActive yields the grants between exactly that user and that agent',
      async (store, { clock }) => {
        const grants = [
          ...NEAR_SUBJECTS.map((user, index) => grantOf(clock, { id: `user_${index}`, user })),
          ...NEAR_AGENTS.map((agent, index) => grantOf(clock, { id: `agent_${index}`, agent })),
        ];
        for (const grant of grants) await store.create(grant);
        for (const grant of grants)
          await expectList('listActive', store.listActive(grant.user, grant.agent), [grant]);
      },
    ),
    check(
      'GRANT-4',
      'listActive yields only what is usable, to the millisecond',
      async (store, { clock }) => {
        const [usable, unusable] = [
          [grantOf(clock), grantOf(clock, { id: 'dgr_2', organizationId: 'org_1' })],
          unusableGrants(clock),
        ];
        for (const grant of [...usable, ...unusable]) await store.create(grant);
        await expectList('listActive', store.listActive(ADA, MAILER), usable);
        clock.advance(HOUR - 1);
        await expectList('listActive 1 ms before expiresAt', store.listActive(ADA, MAILER), usable);
        clock.advance(1);
        await expectList(
          'listActive at expiresAt',
          store.listActive(ADA, MAILER),
          unusable.filter(({ id }) => id === 'early'),
        );
      },
    ),
  ];
}
