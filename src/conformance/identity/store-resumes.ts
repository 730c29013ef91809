import type { RotatingSessionStore } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { ADA, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { RACES, settle } from '../kit/schedules.js';
import { eachEnding, revocations } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { expectDeathIn } from './session-probes.js';
import { expectFound, expectGone, expectInfo, expectNull, known } from './store-probes.js';

/** ROTATION-1. */
export function resumeChecks(check: DefineOnSessions<RotatingSessionStore>): Check[] {
  return [
    check(
      'ROTATION-1',
      'resume returns the session as it is after a touch, and touches no other',
      async (store, { clock }) => {
        const [sibling, target] = [await known(store), await known(store, { idleTimeout: 60 })];
        await store.raise(ADA, target.info.handle, 'aal2');
        const raisedAt = { aal2: new Date(clock.now()) };
        for (const pause of [59, 1, 40]) {
          clock.advance(pause * SECOND);
          const changes = { raisedAt, lastActiveAt: new Date(clock.now()) };
          expectInfo('the result of resume', await store.resume(target.session.id), target.info, changes);
          await expectFound(store, target, 'after resume', changes);
        }
        await expectFound(store, sibling, 'beside one that was resumed');
        await expectDeathIn(store, target.session, clock, 60, 'the idle timeout after resume');
      },
      2,
    ),
    check('ROTATION-1', 'resume returns null for anything but the exact id', async (store) => {
      const { session, info } = await known(store);
      for (const unknown of [
        '',
        ...UNKNOWN_IDS,
        'a\0b',
        'x'.repeat(4000),
        info.handle,
        ...nearIds(session.id),
      ])
        expectNull('resume for an unknown id', await store.resume(unknown));
    }),
    check(
      'ROTATION-1',
      'resume neither revives a session nor extends its absolute timeout',
      async (store, context) => {
        await eachEnding(store, context, async ({ session, how, end }) => {
          await end();
          expectNull(`resume ${how}`, await store.resume(session.id));
          await expectGone(store, session, `${how} and a resume`);
        });
        const { session } = await known(store, { idleTimeout: 60, absoluteTimeout: 90 });
        context.clock.advance(50 * SECOND);
        await store.resume(session.id);
        await expectDeathIn(store, session, context.clock, 40, 'the absolute timeout after resume');
      },
    ),
    check(
      'ROTATION-1',
      'a resume that races a raise keeps it, and one that races a revocation loses',
      large(async (store, { clock }) => {
        for (const [name, aim] of revocations(store)) {
          for (const race of RACES) {
            const target = await known(store);
            const resume = (): Promise<unknown> => settle(() => store.resume(target.session.id));
            clock.advance(120 * SECOND);
            await race(resume, () => store.raise(ADA, target.info.handle, 'aal2'));
            const now = new Date(clock.now());
            await expectFound(store, target, 'after resume raced raise', {
              raisedAt: { aal2: now },
              lastActiveAt: now,
            });
            clock.advance(120 * SECOND);
            await race(resume, await aim(target.session));
            await expectGone(store, target.session, `after resume raced ${name}`);
          }
        }
      }),
    ),
  ];
}
