import type { SessionRef, SessionRegistry } from '../../contracts/index.js';
import { checksOn, lacks, nothing, type BreakableHarness, type Check, type Define } from '../kit/check.js';
import { collect, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import {
  ADA,
  BOB,
  LONGEST,
  NEAR_SUBJECTS,
  RACES,
  SECOND,
  settle,
  together,
  UNKNOWN_IDS,
} from '../kit/probes.js';
import { deadSessions, expectActive, expectDeathIn, expectListed, start } from './session-probes.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** The checks of a `SessionRegistry`. */
export function sessionRegistryChecks<Adapter extends SessionRegistry>(
  harness: BreakableHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(harness, nothing);
  const cannotBreak = lacks(harness, 'breakBackend');
  return [
    check('SESSION-1', 'sessions that start at one moment get long, distinct ids', async (registry) => {
      const ids = (await together(20, () => start(registry))).map(({ id }) => id);
      const shortest = Math.min(...ids.map(({ length }) => length));
      expectThat(shortest >= 16, 'ids of at least 16 characters', `one of ${shortest}`);
      await registry.revokeAllForSubject(ADA, 'logout');
      ids.push((await start(registry)).id, (await start(registry, {}, BOB)).id);
      expectSame('the number of distinct ids', new Set(ids).size, ids.length);
    }),
    check('SESSION-2', 'only the exact id of a live session is active', async (registry) => {
      const session = await start(registry);
      await expectActive(registry, session, true, 'for a new session');
      for (const id of ['', ...UNKNOWN_IDS, String(ADA)])
        expectSame(`active("${id}")`, await registry.active(id), false);
      // A database may read a UUID in either case. Any other id is exact.
      const cased = UUID.test(session.id) ? [] : [session.id.toUpperCase(), session.id.toLowerCase()];
      for (const id of [session.id.slice(0, -1), `${session.id}0`, ...cased].filter(
        (near) => near !== session.id,
      )) {
        expectSame('active for an id that nearly matches', await registry.active(id), false);
      }
    }),
    check(
      'SESSION-3',
      'no session is active while the store is down',
      async (registry) => {
        const session = await start(registry);
        await expectActive(registry, session, true, 'before the failure');
        await harness.breakBackend?.(registry);
        await expectActive(registry, session, false, 'after the store failed');
      },
      cannotBreak,
    ),
    ...timeoutChecks(check),
    ...revivalChecks(check),
    check('SESSION-8', 'revoking ends one session, and can be repeated', async (registry) => {
      const [first, target, last] = [await start(registry), await start(registry), await start(registry)];
      const foreign = await start(registry, {}, BOB);
      await expectActive(registry, target, true, 'before revoking');
      for (const when of ['after revoking', 'after revoking twice']) {
        await registry.revokeSession(target.id, 'logout');
        await expectActive(registry, target, false, when);
      }
      for (const id of [...UNKNOWN_IDS, first.id.slice(0, -1)]) await registry.revokeSession(id, 'logout');
      for (const other of [first, last, foreign])
        await expectActive(registry, other, true, 'for a session that was not revoked');
    }),
    check(
      'SESSION-9',
      'revoking rejects while the store is down',
      async (registry) => {
        const session = await start(registry);
        await harness.breakBackend?.(registry);
        await expectRejection('revokeSession', () => registry.revokeSession(session.id, 'logout'));
        await expectRejection('revokeAllForSubject', () => registry.revokeAllForSubject(ADA, 'logout'));
      },
      cannotBreak,
    ),
    ...subjectChecks(check),
  ];
}

function timeoutChecks(check: Define<SessionRegistry>): Check[] {
  return [
    check('SESSION-4', 'each session dies exactly at its own idle timeout', async (registry, { clock }) => {
      const short = await start(registry, { idleTimeout: 60 });
      const longest = await start(registry, { idleTimeout: LONGEST - 1, absoluteTimeout: LONGEST });
      const usual = await start(registry);
      await expectDeathIn(registry, short, clock, 60, 'an idle timeout of 60 s');
      await expectDeathIn(registry, usual, clock, 1800 - 60, 'the default idle timeout');
      await expectDeathIn(registry, longest, clock, LONGEST - 1 - 1800, 'an idle timeout of 400 days');
    }),
    check(
      'SESSION-4',
      'each touch restarts the idle timeout from that moment',
      async (registry, { clock }) => {
        for (const pauses of [[1], [59], [40, 40, 5]]) {
          const session = await start(registry, { idleTimeout: 60 });
          for (const pause of pauses) {
            clock.advance(pause * SECOND);
            await registry.touch(session);
          }
          await expectDeathIn(registry, session, clock, 60, 'the idle timeout after a touch');
        }
      },
    ),
    check('SESSION-5', 'touches do not extend the absolute timeout', async (registry, { clock }) => {
      const session = await start(registry, { idleTimeout: 60, absoluteTimeout: 150 });
      for (const pause of [50, 50, 40]) {
        clock.advance(pause * SECOND);
        await registry.touch(session);
      }
      await expectDeathIn(registry, session, clock, 10, 'the absolute timeout');
    }),
    check(
      'SESSION-5',
      'an untouched session dies at its own absolute timeout, if that comes first',
      async (registry, { clock }) => {
        const short = await start(registry, { idleTimeout: 600, absoluteTimeout: 30 });
        const long = await start(registry, { idleTimeout: LONGEST, absoluteTimeout: 100_000 });
        await expectDeathIn(registry, short, clock, 30, 'an absolute timeout of 30 s');
        await expectDeathIn(registry, long, clock, 100_000 - 30, 'an absolute timeout of 100,000 s');
      },
    ),
    check('SESSION-6', 'reading a session, or using another, is no activity', async (registry, { clock }) => {
      const actions: Record<string, (session: SessionRef, sibling: SessionRef) => Promise<unknown>> = {
        active: ({ id }) => registry.active(id),
        listForSubject: () => collect(registry.listForSubject(ADA)),
        'a new start': () => start(registry),
        'a touch of another session': (_, sibling) => registry.touch(sibling),
      };
      for (const [name, act] of Object.entries(actions)) {
        const [session, sibling] = [await start(registry, { idleTimeout: 60 }), await start(registry)];
        clock.advance(40 * SECOND);
        await act(session, sibling);
        clock.advance(20 * SECOND);
        await expectActive(registry, session, false, `at the idle timeout, after only ${name}`);
      }
    }),
  ];
}

function revivalChecks(check: Define<SessionRegistry>): Check[] {
  return [
    check('SESSION-7', 'a touch does not revive a dead session', async (registry, { clock }) => {
      const dead = await deadSessions(registry, clock, {}, () => Promise.resolve());
      const ended = await start(registry, {}, BOB);
      await registry.revokeAllForSubject(BOB, 'offboarded');
      for (const [how, session] of [...dead, ['a session revoked with all others', ended] as const]) {
        await settle(() => registry.touch(session));
        await expectActive(registry, session, false, `after touching ${how}`);
      }
    }),
    check('SESSION-7', 'a touch that races a revocation loses', async (registry, { clock }) => {
      const revocations: Record<string, (session: SessionRef) => Promise<void>> = {
        revokeSession: ({ id }) => registry.revokeSession(id, 'logout'),
        revokeAllForSubject: () => registry.revokeAllForSubject(ADA, 'offboarded'),
      };
      for (const [name, revoke] of Object.entries(revocations)) {
        for (const race of RACES) {
          const session = await start(registry);
          clock.advance(120 * SECOND);
          await race(
            () => settle(() => registry.touch(session)),
            () => revoke(session),
          );
          await expectActive(registry, session, false, `after touch raced ${name}`);
        }
      }
    }),
  ];
}

function subjectChecks(check: Define<SessionRegistry>): Check[] {
  return [
    check('SESSION-10', 'subjects that nearly match share no sessions', async (registry) => {
      for (const subjects of [NEAR_SUBJECTS, [...NEAR_SUBJECTS].reverse()]) {
        const owned = await Promise.all(
          subjects.map(async (subject) => ({ subject, session: await start(registry, {}, subject) })),
        );
        for (const { subject, session } of owned)
          await expectListed(registry, subject, [session], 'beside similar subjects');
        for (const { subject, session } of owned) {
          await expectActive(
            registry,
            session,
            true,
            `for "${String(subject)}" after revoking similar subjects`,
          );
          await registry.revokeAllForSubject(subject, 'offboarded');
        }
      }
    }),
    check('SESSION-11', 'revoking a subject ends every session that it has', async (registry, { clock }) => {
      const early = await start(registry, { idleTimeout: 60, organizationId: 'org_1', aal: 'aal2' });
      const many = await together(120, () => start(registry));
      await start(registry, { idleTimeout: 1, absoluteTimeout: 1 });
      clock.advance(50 * SECOND);
      await registry.touch(early);
      clock.advance(50 * SECOND);
      const sessions = [early, ...many, await start(registry)];
      await expectActive(registry, early, true, 'before revokeAllForSubject');
      await registry.revokeAllForSubject(ADA, 'offboarded');
      for (const session of sessions)
        await expectActive(registry, session, false, 'after revokeAllForSubject');
    }),
    check(
      'SESSION-11',
      'revoking a subject spares its later sessions, until the next time',
      async (registry, { clock }) => {
        await registry.revokeAllForSubject(ADA, 'password changed');
        for (const pause of [0, SECOND]) {
          clock.advance(pause);
          const later = await start(registry);
          await expectActive(
            registry,
            later,
            true,
            `for a session started ${pause} ms after revokeAllForSubject`,
          );
          await expectListed(registry, ADA, [later], 'after a new login');
          await registry.revokeAllForSubject(ADA, 'password changed');
          await expectActive(registry, later, false, 'after a second revokeAllForSubject');
        }
      },
    ),
    check('SESSION-12', 'a list holds every live session once', async (registry, { clock }) => {
      await expectListed(registry, ADA, [], 'before any login');
      const first = await start(registry, { idleTimeout: 60, organizationId: 'org_1' });
      const sessions = [first, ...(await together(120, () => start(registry)))];
      for (const when of ['after a touch', 'after two touches']) {
        clock.advance(50 * SECOND);
        await registry.touch(first);
        await expectListed(registry, ADA, sessions, when);
      }
    }),
    check('SESSION-12', 'a list holds no dead session', async (registry, { clock }) => {
      const live = await start(registry);
      await deadSessions(registry, clock, {}, () => collect(registry.listForSubject(ADA)));
      await expectListed(registry, ADA, [live], 'after three sessions died');
      await registry.revokeAllForSubject(ADA, 'offboarded');
      await expectListed(registry, ADA, [], 'after revokeAllForSubject');
    }),
  ];
}
