import { SessionMeta, type RotatingSessionStore, type SessionInfo } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { collect, expectSame } from '../kit/expect.js';
import { ADA, NEAR_SUBJECTS, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { walk } from '../kit/walk.js';
import { eachEnding } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { crowd, expectActive, start } from './session-probes.js';
import { sessionWalk, type Modelled } from './session-walk.js';
import { expectDescribed, expectFound, expectNull, find, known, type Known } from './store-probes.js';

const FULL_META = {
  aal: 'aal2',
  organizationId: 'org_1',
  // As long as a SHA-512 in hex.
  deviceFingerprintHash: 'd41d8c'.padStart(128, 'a'),
  ipHash: '9e107d'.padStart(128, 'b'),
  userAgentHash: 'e4d909'.padStart(128, 'c'),
  idleTimeout: 600,
  absoluteTimeout: 7200,
} as const;

/** SESSIONSTORE-1. */
export function findChecks(check: DefineOnSessions<RotatingSessionStore>): Check[] {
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
      'a session keeps the time of a login that came before its start',
      async (store, { clock }) => {
        const authenticatedAt = new Date(clock.now());
        clock.advance(600 * SECOND);
        const { info } = await known(store, { aal: 'aal2', authenticatedAt });
        expectSame('meta.authenticatedAt', info.meta.authenticatedAt.toJSON(), authenticatedAt.toJSON());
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
    check(
      'SESSIONSTORE-1',
      'through 300 random moves, find and describeForSubject give each session as it is',
      large(async (store, context) => {
        const { dice, moves, recent, isLive, liveOf } = await sessionWalk(store, context);
        const [firsts, raises] = [new Map<Modelled, SessionInfo>(), new Map<Modelled, object>()];
        const firstOf = async (one: Modelled): Promise<SessionInfo> =>
          firsts.get(one) ?? find(store, one.session);
        async function raise(): Promise<string> {
          const [one, aal] = [dice.pick(recent()), dice.pick(['aal2', 'aal3'] as const)];
          await store.raise(one.subject, (await firstOf(one)).handle, aal);
          raises.set(one, { ...raises.get(one), [aal]: new Date(context.clock.now()) });
          return `raise ${one.name} to ${aal}`;
        }
        async function compare(): Promise<void> {
          await Promise.all(
            recent().map(async (one) => {
              if (!isLive(one)) {
                expectNull(`find for ${one.name}`, await store.find(one.session.id));
                return;
              }
              const { session, subject, meta, startedAt, touchedAt } = one;
              firsts.set(one, await firstOf(one));
              const times = {
                startedAt: new Date(startedAt),
                lastActiveAt: new Date(touchedAt),
                raisedAt: raises.get(one),
              };
              return expectFound(store, { session, info: await firstOf(one) }, `that is ${one.name}`, {
                subject,
                meta,
                ...times,
              });
            }),
          );
          if (dice.below(4) === 0)
            await expectDescribed(
              store,
              ADA,
              liveOf(ADA).map(({ session }) => session),
              'now',
            );
        }
        await compare();
        await walk(dice, 300, [...moves, raise, raise], compare);
      }),
    ),
  ];
}

/** SESSIONSTORE-6 and SESSIONSTORE-8. */
export function describeChecks(check: DefineOnSessions<RotatingSessionStore>): Check[] {
  return [
    check(
      'SESSIONSTORE-6',
      'a description holds every live session once, as it is now',
      large(async (store, { clock, maxSessions }) => {
        await expectDescribed(store, ADA, [], 'before any login');
        const { session, info } = await known(store, { ...FULL_META, idleTimeout: 60 });
        const sessions = [session, ...(await crowd(store, maxSessions - 1))];
        await collect(store.describeForSubject(ADA));
        // The second touch comes after the first deadline, at which an index may have dropped the session.
        for (const when of ['after a touch and a raise', 'after two touches']) {
          clock.advance(50 * SECOND);
          await store.touch(session);
          await store.raise(ADA, info.handle, 'aal3');
          await expectDescribed(store, ADA, sessions, when);
        }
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
  ];
}
