import { SessionMeta, type SessionStore } from '../../contracts/index.js';
import { checksOn, large, nothing, type Check } from '../kit/check.js';
import { collect, expectRejection, expectSame } from '../kit/expect.js';
import { lacks, type BreakableHarness } from '../kit/harness.js';
import { ADA, NEAR_SUBJECTS, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { breakDuring } from '../kit/schedules.js';
import { eachEnding } from './endings.js';
import { checksOnSessions, roomOf, type DefineOnSessions, type SessionHarness } from './session-harness.js';
import { crowd, expectActive, start } from './session-probes.js';
import { sessionRegistryChecks } from './session-registry.js';
import { handleChecks } from './store-handles.js';
import { expectDescribed, expectFound, expectNull, find, known, type Known } from './store-probes.js';
import { raiseChecks } from './store-raises.js';

const FULL_META = {
  aal: 'aal2',
  organizationId: 'org_1',
  deviceFingerprintHash: 'd41d8c',
  ipHash: '9e107d',
  userAgentHash: 'e4d909',
  idleTimeout: 600,
  absoluteTimeout: 7200,
} as const;

/** The checks of a `SessionStore`. Those of a `SessionRegistry` are among them. */
export function sessionStoreChecks<Adapter extends SessionStore>(
  harness: BreakableHarness<Adapter> & SessionHarness<Adapter>,
): readonly Check[] {
  const check = checksOnSessions(harness, nothing, (store, capped) => capped(store));
  const onFailure = checksOn(harness, nothing);
  return [
    ...sessionRegistryChecks(harness),
    ...findChecks(check),
    ...raiseChecks(check),
    ...describeChecks(check),
    ...handleChecks(check),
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
        await collect(store.describeForSubject(ADA));
        await harness.breakBackend?.(store);
        await expectRejection('find', () => store.find(session.id));
        await expectRejection('raise', () => store.raise(ADA, info.handle, 'aal2'));
        await expectRejection('describeForSubject', () => collect(store.describeForSubject(ADA)));
        await expectRejection('revokeByHandle', () => store.revokeByHandle(ADA, info.handle, 'logout'));
      },
      lacks(harness, 'breakBackend'),
    ),
    onFailure(
      'SESSIONSTORE-9',
      'a description that the store’s failure hits is whole, or rejects',
      large(async (store) => {
        const { length } = await crowd(store, roomOf(harness));
        const list = await breakDuring(() => harness.breakBackend?.(store), store.describeForSubject(ADA));
        expectSame('the length of a description that did not reject', list?.length ?? length, length);
      }),
      lacks(harness, 'breakBackend'),
    ),
  ];
}

function findChecks(check: DefineOnSessions<SessionStore>): Check[] {
  return [
    check(
      'SESSIONSTORE-1',
      'find gives what a session started with, and its last touch',
      async (store, { clock }) => {
        for (const [index, subject] of NEAR_SUBJECTS.entries()) {
          const options = index % 2 === 0 ? FULL_META : {};
          const target = await known(store, options, subject);
          const startedAt = new Date(clock.now());
          const first = {
            subject,
            meta: new SessionMeta(options),
            startedAt,
            lastActiveAt: startedAt,
            raisedAt: null,
          };
          await expectFound(store, target, 'that just started', first);
          clock.advance(40 * SECOND);
          await store.touch(target.session);
          const lastActiveAt = new Date(clock.now());
          clock.advance(SECOND);
          await expectFound(store, target, 'after a touch', { lastActiveAt });
        }
      },
    ),
    check(
      'SESSIONSTORE-1',
      'find gives null for an unknown id, and for one that nearly matches',
      async (store) => {
        const { id } = await start(store);
        for (const unknown of ['', ...UNKNOWN_IDS, String(ADA), 'a\0b', 'x'.repeat(4000)])
          expectNull('find for an unknown id', await store.find(unknown));
        for (const near of nearIds(id))
          expectNull('find for an id that nearly matches', await store.find(near));
      },
    ),
    check(
      'SESSIONSTORE-1',
      'find gives null from the moment a session ends, however it does',
      (store, context) =>
        eachEnding(store, context, async ({ session, how, end }) => {
          await find(store, session);
          await end();
          expectNull(`find ${how}`, await store.find(session.id));
        }),
    ),
  ];
}

function describeChecks(check: DefineOnSessions<SessionStore>): Check[] {
  return [
    check(
      'SESSIONSTORE-6',
      'a description holds every live session once, as it is now',
      large(async (store, { clock, room }) => {
        await expectDescribed(store, ADA, [], 'before any login');
        const { session, info } = await known(store, FULL_META);
        const sessions = [session, ...(await crowd(store, room - 1))];
        await collect(store.describeForSubject(ADA));
        clock.advance(50 * SECOND);
        await store.touch(session);
        await store.raise(ADA, info.handle, 'aal3');
        await expectDescribed(store, ADA, sessions, 'after a touch and a raise');
      }),
    ),
    check('SESSIONSTORE-6', 'a description holds no session that ended, however it did', (store, context) =>
      eachEnding(store, context, async ({ session, how, end }) => {
        await expectDescribed(store, ADA, [session], 'in a session’s last moment');
        await expectDescribed(store, ADA, await end(), how);
      }),
    ),
    check(
      'SESSIONSTORE-6',
      'a description holds no session of a subject that nearly matches',
      async (store) => {
        const owned = await Promise.all(NEAR_SUBJECTS.map((subject) => known(store, {}, subject)));
        for (const [index, subject] of NEAR_SUBJECTS.entries())
          await expectDescribed(
            store,
            subject,
            owned.slice(index, index + 1).map(({ session }) => session),
            'beside similar subjects',
          );
      },
    ),
  ];
}
