import {
  DelegationGrant,
  type DelegationGrantJSON,
  type DelegationGrantStore,
} from '../../delegation/index.js';
import { checksOn, checksOnBoth, large, nothing, type Check, type Define } from '../kit/check.js';
import { collect, expectMembers, expectRejection, expectSame, expectValue } from '../kit/expect.js';
import { lacks, type BreakableHarness, type StatefulHarness } from '../kit/harness.js';
import { ADA, BOB, long, MANY, NEAR_SUBJECTS, nearIds, times, UNKNOWN_IDS } from '../kit/probes.js';
import { breakDuring, inWaves, RACES, settle } from '../kit/schedules.js';
import {
  AWKWARD_SCOPES,
  grantOf,
  HOUR,
  MAILER,
  NEAR_AGENTS,
  PLANNER,
  unusableGrants,
} from './delegation-probes.js';

const NEAR_IDS = ['dgr_1', ...nearIds('dgr_1'), long(1), long(2)];

/**
 * Returns the conformance checks for a `DelegationGrantStore`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function delegationGrantStoreChecks<Adapter extends DelegationGrantStore>(
  harness: BreakableHarness<Adapter> & StatefulHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(harness, nothing, { find: 'value', listFor: 'list', listActive: 'list' });
  const outage = checksOn(harness, nothing);
  return [
    ...creationChecks(check),
    ...listChecks(check),
    ...revocationChecks(check),
    outage(
      'GRANT-6',
      'every member rejects while the store is down',
      async (store, { clock, created }) => {
        const reads = {
          find: () => store.find('dgr_1'),
          listFor: () => collect(store.listFor(ADA)),
          listActive: () => collect(store.listActive(ADA, MAILER)),
        };
        await store.create(grantOf(clock));
        for (const read of Object.values(reads)) await read();
        await harness.breakBackend?.(created);
        for (const [name, read] of Object.entries<() => Promise<unknown>>(reads))
          await expectRejection(name, read);
        await expectRejection('revoke', () => store.revoke('dgr_1', ADA));
        await expectRejection('create', () => store.create(grantOf(clock, { id: 'dgr_2' })));
      },
      lacks(harness, 'breakBackend'),
    ),
    outage(
      'GRANT-6',
      'a list that the failure hits in its middle is complete, or rejects',
      large(async (store, { clock, created }) => {
        await inWaves(
          times(MANY, (index) => grantOf(clock, { id: `dgr_${index}` })),
          (grant) => store.create(grant),
        );
        const listed = await breakDuring(() => harness.breakBackend?.(created), store.listFor(ADA));
        expectSame('the number of grants from listFor', listed?.length ?? MANY, MANY);
      }),
      lacks(harness, 'breakBackend'),
    ),
  ];
}

function creationChecks(check: Define<DelegationGrantStore>): Check[] {
  return [
    check('GRANT-1', 'a grant comes back whole, whatever its status', async (store, { clock }) => {
      clock.advance(123);
      const details = { scopes: AWKWARD_SCOPES, purpose: 'Lies "alles"\nfür 订单', organizationId: '007' };
      for (const grant of [
        grantOf(clock, details),
        grantOf(clock, { id: 'empty', scopes: [], purpose: '' }),
        grantOf(clock, {
          id: 'imported',
          status: 'revoked',
          revokedAt: new Date(clock.now() + 1),
          revokedBy: BOB,
        }),
        ...unusableGrants(clock),
      ]) {
        await store.create(grant);
        await expectGrant(store, grant.id, grant);
      }
    }),
    check('GRANT-1', 'ids that nearly match stay apart', async (store, { clock }) => {
      for (const id of NEAR_IDS) {
        await expectGrant(store, id, null);
        await store.create(grantOf(clock, { id }));
      }
      for (const id of NEAR_IDS) await expectGrant(store, id, grantOf(clock, { id }));
      for (const id of UNKNOWN_IDS) await expectGrant(store, id, null);
    }),
    check(
      'GRANT-2',
      'a used id is rejected, even after its grant was revoked or has expired',
      async (store, { clock }) => {
        await store.create(grantOf(clock));
        const changes: (() => unknown)[] = [
          () => null,
          () => store.revoke('dgr_1', ADA),
          () => clock.advance(2 * HOUR),
        ];
        for (const change of changes) {
          await change();
          const before = await store.find('dgr_1');
          for (const user of [ADA, BOB])
            await expectRejection('create with a used id', () =>
              store.create(grantOf(clock, { user, scopes: ['all'] })),
            );
          await expectGrant(store, 'dgr_1', before);
          await expectList('listFor', store.listFor(BOB), []);
        }
      },
    ),
    check(
      'GRANT-2',
      'of two grants that race for an id, one is created',
      large(async (store, { clock }) => {
        for (const [index, race] of RACES.entries()) {
          const [id, created] = [`dgr_${index}`, [] as DelegationGrant[]];
          const create = (grant: DelegationGrant) => () =>
            settle(() => store.create(grant).then(() => created.push(grant)));
          await race(create(grantOf(clock, { id })), create(grantOf(clock, { id, user: BOB })));
          expectSame('the number of calls of create that succeeded', created.length, 1);
          await expectGrant(store, id, created[0] ?? null);
        }
      }),
    ),
  ];
}

function listChecks(check: Define<DelegationGrantStore>): Check[] {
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

function revocationChecks(check: Define<DelegationGrantStore>): Check[] {
  const revoked = (grant: DelegationGrant, time: number): DelegationGrant =>
    new DelegationGrant({ ...grant, status: 'revoked', revokedAt: new Date(time), revokedBy: BOB });
  return [
    check('GRANT-5', 'revoke ends that grant alone, and keeps it', async (store, { clock }) => {
      const grants = NEAR_IDS.map((id) => grantOf(clock, { id }));
      for (const grant of grants) await store.create(grant);
      for (const id of UNKNOWN_IDS) await store.revoke(id, BOB);
      clock.advance(1234);
      for (const [index, grant] of grants.entries()) {
        await expectList('listActive', store.listActive(ADA, MAILER), grants.slice(index));
        await expectGrant(store, grant.id, grant);
        await store.revoke(grant.id, BOB);
        await expectGrant(store, grant.id, revoked(grant, clock.now()));
      }
      await expectList(
        'listFor',
        store.listFor(ADA),
        grants.map((grant) => revoked(grant, clock.now())),
      );
    }),
    check(
      'GRANT-5',
      'the first revocation is the one on record, for a suspended grant too',
      async (store, { clock }) => {
        for (const status of ['active', 'suspended'] as const) {
          const [grant, time] = [grantOf(clock, { id: status, status }), clock.now()];
          await store.create(grant);
          await store.revoke(grant.id, BOB);
          clock.advance(1000);
          await store.revoke(grant.id, ADA);
          await expectGrant(store, grant.id, revoked(grant, time));
        }
      },
    ),
  ];
}

async function expectGrant(
  store: DelegationGrantStore,
  id: string,
  expected: DelegationGrant | null,
): Promise<void> {
  const [what, found] = [`find for "${id}"`, await store.find(id)];
  const actual = found === null ? null : expectValue(what, found, DelegationGrant).toJSON();
  // Field by field, so that the message is short.
  for (const [key, value] of Object.entries(expected?.toJSON() ?? { id: null }))
    expectSame(`${key} from ${what}`, actual?.[key as keyof DelegationGrantJSON] ?? null, value);
}

async function expectList(
  what: string,
  list: AsyncIterable<DelegationGrant>,
  expected: readonly DelegationGrant[],
): Promise<void> {
  const grants = (await collect(list)).map((grant) =>
    expectValue(`each item of ${what}`, grant, DelegationGrant),
  );
  expectMembers(
    what,
    grants.map(({ id }) => id),
    expected.map(({ id }) => id),
  );
  expectMembers(
    what,
    grants.map((grant) => JSON.stringify(grant)),
    expected.map((grant) => JSON.stringify(grant)),
  );
}
