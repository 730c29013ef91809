import { DelegationGrant, type DelegationGrantStore } from '../../delegation/index.js';
import { checksOn, checksOnBoth, large, nothing, type Check, type Define } from '../kit/check.js';
import { collect, expectRejection, expectSame } from '../kit/expect.js';
import { lacks, type BreakableHarness, type StatefulHarness } from '../kit/harness.js';
import { ADA, BOB, long, MANY, nearIds, times, UNKNOWN_IDS } from '../kit/probes.js';
import { breakDuring, inWaves, RACES, settle } from '../kit/schedules.js';
import { AWKWARD_SCOPES, grantOf, HOUR, MAILER, unusableGrants } from './delegation-probes.js';
import { listChecks } from './grant-lists.js';
import { expectGrant, expectList } from './grant-probes.js';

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
