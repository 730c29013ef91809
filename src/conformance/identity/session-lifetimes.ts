import { SessionRef, type SessionRegistry } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { LONGEST, SECOND } from '../kit/probes.js';
import { RACES, settle } from '../kit/schedules.js';
import { eachEnding, revocations } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { expectActive, expectDeathIn, start } from './session-probes.js';

/** SESSION-4 to SESSION-7. */
export function lifetimeChecks(check: DefineOnSessions<SessionRegistry>): Check[] {
  return [
    check(
      'SESSION-4',
      'each session dies exactly at its own idle timeout',
      async (registry, { clock }) => {
        const short = await start(registry, { idleTimeout: 60 });
        const longest = await start(registry, { idleTimeout: LONGEST - 1, absoluteTimeout: LONGEST });
        const usual = await start(registry);
        await expectDeathIn(registry, short, clock, 60, 'an idle timeout of 60 s');
        await expectDeathIn(registry, usual, clock, 1800 - 60, 'the default idle timeout');
        await expectDeathIn(registry, longest, clock, LONGEST - 1 - 1800, 'an idle timeout of 400 days');
      },
      3,
    ),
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
    // Whole seconds may be stored, if they are rounded down: that errs towards an early death.
    check('SESSION-4', 'a time between two seconds is not rounded up', async (registry, { clock }) => {
      for (const isTouched of [false, true]) {
        clock.advance(SECOND - (clock.now() % SECOND) + 600);
        const session = await start(registry, { idleTimeout: 60 });
        if (isTouched) {
          clock.advance(10 * SECOND);
          await registry.touch(session);
        }
        clock.advance(60 * SECOND);
        await expectActive(registry, session, false, `60 s after a ${isTouched ? 'touch' : 'start'} at .600`);
      }
    }),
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
      2,
    ),
    check(
      'SESSION-6',
      'reading a session, or using another, is no activity',
      async (registry, { clock }) => {
        const actions: Record<string, (session: SessionRef, sibling: SessionRef) => Promise<unknown>> = {
          active: ({ id }) => registry.active(id),
          'a new start': () => start(registry),
          'the end of another session': (_, sibling) => registry.revokeSession(sibling.id, 'logout'),
          'a touch of another session': (_, sibling) => registry.touch(sibling),
        };
        for (const [name, act] of Object.entries(actions)) {
          const [session, sibling] = [await start(registry, { idleTimeout: 60 }), await start(registry)];
          clock.advance(40 * SECOND);
          await act(session, sibling);
          clock.advance(20 * SECOND);
          await expectActive(registry, session, false, `at the idle timeout, after only ${name}`);
        }
      },
      3,
    ),
    check('SESSION-7', 'a touch does not revive a session, however it ended', async (registry, context) => {
      async function expectDead(session: SessionRef, how: string): Promise<void> {
        await settle(() => registry.touch(session));
        await expectActive(registry, session, false, `after a touch ${how}`);
      }
      await expectDead(new SessionRef('no-such-session-0123456789'), 'of an unknown session');
      await eachEnding(registry, context, async ({ session, how, end }) => {
        await expectActive(registry, session, true, 'in its last moment');
        await end();
        await expectDead(session, how);
      });
    }),
    check(
      'SESSION-7',
      'a touch or a read that races a revocation loses',
      large(async (registry, { clock }) => {
        const rivals: Record<string, (session: SessionRef) => Promise<unknown>> = {
          touch: (session) => settle(() => registry.touch(session)),
          active: ({ id }) => registry.active(id),
        };
        for (const [name, aim] of revocations(registry)) {
          for (const [rival, act] of Object.entries(rivals)) {
            for (const race of RACES) {
              const session = await start(registry);
              clock.advance(120 * SECOND);
              const revoke = await aim(session);
              const expectDead = (): Promise<void> =>
                expectActive(registry, session, false, `after ${rival} raced ${name}`);
              await race(
                () => act(session),
                () => revoke().then(expectDead),
              );
              await expectDead();
            }
          }
        }
      }),
    ),
  ];
}
