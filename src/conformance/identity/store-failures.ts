import type { RotatingSessionStore } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { lacks } from '../kit/harness.js';
import { ADA, SECOND } from '../kit/probes.js';
import { breakDuring, breakUnder, settle, throughFailure } from '../kit/schedules.js';
import { original } from '../kit/trace.js';
import { revokedSessions } from './endings.js';
import { maxSessionsOf, type SessionRegistryHarness } from './session-harness.js';
import { crowd, start } from './session-probes.js';
import { expectNull, known } from './store-probes.js';

/** SESSIONSTORE-9 and ROTATION-6. */
export function outageChecks<Adapter extends RotatingSessionStore>(
  harness: SessionRegistryHarness<Adapter>,
): Check[] {
  const onFailure = checksOn(harness, nothing);
  return [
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
    onFailure(
      'ROTATION-6',
      'an outage rejects, and does not look like a logout',
      async (store) => {
        const { id } = await start(store);
        const results = await breakUnder(
          () => harness.breakBackend?.(original(store)),
          () => store.resume(id),
        );
        expectThat(
          !results.includes(null),
          'resume for a live session to return it or reject as the store fails',
          'null',
        );
        await expectRejection('resume', () => store.resume(id));
        await expectRejection('rotate', () => store.rotate(id));
      },
      lacks(harness, 'breakBackend'),
    ),
  ];
}
