import type { SessionRef, SessionRegistry } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { ADA, LONGEST, NEAR_SUBJECTS, SECOND } from '../kit/probes.js';
import { atOnceAndInTurn, inWaves, RACES } from '../kit/schedules.js';
import { revocations } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { crowd, expectActive, start } from './session-probes.js';
import { expectListed } from './store-probes.js';

/** SESSION-10 and SESSION-11. */
export function subjectChecks(check: DefineOnSessions<SessionRegistry>): Check[] {
  return [
    check('SESSION-10', 'subjects that nearly match share no sessions', async (registry) => {
      for (const subjects of [NEAR_SUBJECTS, [...NEAR_SUBJECTS].reverse()]) {
        const owned = await Promise.all(
          subjects.map(async (subject) => ({ subject, session: await start(registry, {}, subject) })),
        );
        await atOnceAndInTurn(owned, ({ subject, session }) =>
          expectListed(registry, subject, [session], 'beside similar subjects'),
        );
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
    check(
      'SESSION-11',
      'revoking a subject ends every session that it has',
      large(async (registry, { clock, maxSessions }) => {
        const early = await start(registry, { idleTimeout: 60, organizationId: 'org_1', aal: 'aal2' });
        const many = await crowd(registry, maxSessions - 3);
        await start(registry, { idleTimeout: 1, absoluteTimeout: 1 });
        clock.advance(50 * SECOND);
        await registry.touch(early);
        clock.advance(50 * SECOND);
        const sessions = [early, ...many, await start(registry)];
        await expectActive(registry, early, true, 'before revokeAllForSubject');
        await registry.revokeAllForSubject(ADA, 'offboarded');
        await inWaves(sessions, (session) =>
          expectActive(registry, session, false, 'after revokeAllForSubject'),
        );
      }),
      3,
    ),
    check(
      'SESSION-11',
      'revoking a subject ends a session that is 400 days old',
      async (registry, { clock }) => {
        const old = await start(registry, { idleTimeout: LONGEST, absoluteTimeout: LONGEST });
        clock.advance((LONGEST - 7200) * SECOND);
        await expectListed(registry, ADA, [old], 'after 399 days');
        await registry.revokeAllForSubject(ADA, 'offboarded');
        await expectActive(registry, old, false, 'after revokeAllForSubject');
      },
    ),
    check(
      'SESSION-11',
      'a login that races a revocation is dead, or else revoked the next time',
      large(async (registry) => {
        for (const [name, aim] of revocations(registry)) {
          for (const race of RACES) {
            const [revoke, started] = [await aim(await start(registry)), [] as SessionRef[]];
            await race(async () => started.push(await start(registry)), revoke);
            const live = (await registry.active(started[0]?.id ?? '')) ? started : [];
            await expectListed(registry, ADA, live, `after start raced ${name}`);
            await registry.revokeAllForSubject(ADA, 'offboarded');
            for (const session of started)
              await expectActive(registry, session, false, 'after the next revokeAllForSubject');
          }
        }
      }),
      2,
    ),
    check('SESSION-11', 'a revocation does not wear off', async (registry, { clock }) => {
      for (const [name, aim] of revocations(registry)) {
        const session = await start(registry, { idleTimeout: LONGEST, absoluteTimeout: LONGEST });
        await (
          await aim(session)
        )();
        clock.advance((LONGEST - 1) * SECOND);
        await expectActive(registry, session, false, `399 days after ${name}`);
      }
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
  ];
}
