import type { SessionStore } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, SECOND } from '../kit/probes.js';
import { breakDuring, breakUnder, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import type { AnyStore, Listing } from './any-sessions.js';
import { revokedSessions } from './endings.js';
import { checksOnSessions, maxSessionsOf, type SessionRegistryHarness } from './session-harness.js';
import { pagingCheck } from './session-paging.js';
import { BY_ID, crowd, expectActive } from './session-probes.js';
import { sessionRegistryChecks } from './session-registry.js';
import { handleChecks } from './store-handles.js';
import { expectNull, find, known, type Known } from './store-probes.js';
import { raiseChecks } from './store-raises.js';
import { describeChecks, findChecks } from './store-reads.js';

/**
 * Returns the conformance checks for a `SessionStore`. They include the checks for a `SessionRegistry`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function sessionStoreChecks<Adapter extends SessionStore>(
  harness: SessionRegistryHarness<Adapter>,
): readonly Check[] {
  return [...sessionRegistryChecks(harness), ...storeChecks<Adapter>(harness, BY_ID)];
}

/** SESSIONSTORE-1 to SESSIONSTORE-9. */
export function storeChecks<Adapter extends AnyStore>(
  harness: SessionRegistryHarness<Adapter>,
  listing: Listing<Adapter>,
): Check[] {
  const check = checksOnSessions(harness, nothing, (store, capped) => capped(store));
  const onFailure = checksOn(harness, nothing);
  return [
    ...findChecks(check),
    ...raiseChecks(check),
    ...describeChecks(check),
    pagingCheck(harness, {
      rule: 'SESSIONSTORE-6',
      member: 'describeForSubject',
      async *list(store) {
        for await (const { handle } of store.describeForSubject(ADA)) yield handle;
      },
      nameOf: async (store, session) => (await find(store, session)).handle,
    }),
    ...handleChecks(check, listing),
    check(
      'SESSIONSTORE-8',
      'reading or raising a session is no activity',
      async (store, { clock }) => {
        const actions: Record<string, (target: Known) => Promise<unknown>> = {
          find: ({ session }) => store.find(session.id),
          raise: ({ info }) => store.raise(ADA, info.handle, 'aal2'),
          describeForSubject: () => collect(store.describeForSubject(ADA)),
          'revokeByHandle of another': async () =>
            store.revokeByHandle(ADA, (await known(store)).info.handle, 'logout'),
        };
        for (const [name, act] of Object.entries(actions)) {
          const target = await known(store, { idleTimeout: 60 });
          clock.advance(40 * SECOND);
          await act(target);
          clock.advance(20 * SECOND);
          await expectActive(store, target.session, false, `at the idle timeout, after only ${name}`);
        }
      },
      2,
    ),
    onFailure(
      'SESSIONSTORE-9',
      'an outage rejects, and does not look like a logout',
      async (store) => {
        const { session, info } = await known(store);
        const reads = (): Promise<[unknown, unknown[] | undefined]> =>
          Promise.all([
            settle(() => store.find(session.id)),
            settle(() => collect(store.describeForSubject(ADA))),
          ]);
        for (const [found, list] of await breakUnder(() => harness.breakBackend?.(original(store)), reads)) {
          expectThat(
            found !== null,
            'find for a live session to return it or reject as the store fails',
            'null',
          );
          expectThat(
            list?.length !== 0,
            'describeForSubject to list it or reject as the store fails',
            'an empty list',
          );
        }
        await expectRejection('find', () => store.find(session.id));
        await expectRejection('raise', () => store.raise(ADA, info.handle, 'aal2'));
        await expectRejection('describeForSubject', () => collect(store.describeForSubject(ADA)));
        await expectRejection('revokeByHandle', () => store.revokeByHandle(ADA, info.handle, 'logout'));
      },
      lacks(harness, 'breakBackend'),
    ),
    onFailure(
      'SESSIONSTORE-9',
      'a failure in the middle of a call revives no revoked session',
      async (store) => {
        const revoked = await revokedSessions(store);
        const { session, info } = await known(store);
        await store.revokeSession(session.id, 'logout');
        const expectNone = (what: string, call: () => Promise<unknown>) => async () =>
          expectNull(`${what}, as the store failed,`, (await settle(call)) ?? null);
        await throughFailure(
          () => harness.breakBackend?.(original(store)),
          ...revoked.map((one) => expectNone(`find ${one.how}`, () => store.find(one.session.id))),
          expectNone('raise after revokeSession', () => store.raise(ADA, info.handle, 'aal1')),
          expectNone(
            'the first item of describeForSubject',
            async () => (await collect(store.describeForSubject(ADA)))[0],
          ),
        );
      },
      lacks(harness, 'breakBackend'),
    ),
    onFailure(
      'SESSIONSTORE-9',
      'a description that the store’s failure hits is whole, or rejects',
      large(async (store, { clock }) => {
        const { length } = await crowd(store, maxSessionsOf(harness));
        clock.advance(SECOND);
        const list = await breakDuring(
          () => harness.breakBackend?.(original(store)),
          store.describeForSubject(ADA),
        );
        expectSame('the length of a describeForSubject that did not reject', list?.length ?? length, length);
      }),
      lacks(harness, 'breakBackend'),
    ),
  ];
}
