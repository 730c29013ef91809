import type { Aal, RotatingSessionStore } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { ADA, NEAR_SUBJECTS, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { RACES, settle, together } from '../kit/schedules.js';
import { eachEnding, revocations } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { expectDeathIn } from './session-probes.js';
import {
  expectDescribed,
  expectFound,
  expectGone,
  expectInfo,
  expectNull,
  find,
  known,
} from './store-probes.js';

// A step-up reads a session by raising it to AAL1, so that call must refuse what any other raise does.
const LEVELS = ['aal1', 'aal2'] as const;

/** SESSIONSTORE-3 to SESSIONSTORE-5. */
export function raiseChecks(check: DefineOnSessions<RotatingSessionStore>): Check[] {
  return [
    check(
      'SESSIONSTORE-3',
      'each raise notes its own level and time, whatever the session holds',
      async (store, { clock }) => {
        for (const aal of ['aal1', 'aal3'] as const) {
          const [sibling, target] = [await known(store), await known(store, { aal })];
          const raisedAt: { aal2?: Date; aal3?: Date } = {};
          for (const level of ['aal1', 'aal2', 'aal2', 'aal3', 'aal2', 'aal1', 'aal3'] as const) {
            clock.advance(10 * SECOND);
            if (level !== 'aal1') raisedAt[level] = new Date(clock.now());
            const result = await store.raise(ADA, target.info.handle, level);
            expectInfo(`the result of a raise to ${level}`, result, target.info, { raisedAt });
            await expectFound(store, target, `after a raise to ${level}`, { raisedAt });
          }
          await expectFound(store, sibling, 'beside one that was raised');
        }
      },
      2,
    ),
    check(
      'SESSIONSTORE-3',
      'a raise outlasts a touch, and the session lives no longer for it',
      async (store, { clock }) => {
        const target = await known(store, { absoluteTimeout: 600 });
        clock.advance(100 * SECOND);
        await store.raise(ADA, target.info.handle, 'aal2');
        const raisedAt = { aal2: new Date(clock.now()) };
        clock.advance(100 * SECOND);
        await store.touch(target.session);
        await expectFound(store, target, 'after a raise and a touch', {
          raisedAt,
          lastActiveAt: new Date(clock.now()),
        });
        await expectDeathIn(store, target.session, clock, 400, 'the absolute timeout');
      },
    ),
    check('SESSIONSTORE-4', 'only the owner raises a session, by its exact handle', async (store) => {
      const target = await known(store);
      const { handle } = target.info;
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA))
        for (const aal of LEVELS)
          expectNull(`a raise to ${aal} by "${String(subject)}"`, await store.raise(subject, handle, aal));
      for (const unknown of ['', ...UNKNOWN_IDS, ...nearIds(handle)])
        expectNull('a raise of an unknown handle', await store.raise(ADA, unknown, 'aal2'));
      await expectFound(store, target, 'after raises that were refused');
    }),
    check('SESSIONSTORE-4', 'a raise does not revive a session, however it ended', (store, context) =>
      eachEnding(store, context, async ({ session, how, end }) => {
        const { handle } = await find(store, session);
        await end();
        for (const aal of LEVELS) expectNull(`a raise to ${aal} ${how}`, await store.raise(ADA, handle, aal));
        await expectGone(store, session, `${how} and a raise`);
      }),
    ),
    check('SESSIONSTORE-3', 'a session that was raised still ends in every way', (store, context) =>
      eachEnding(store, context, async ({ session, how, end }) => {
        await store.raise(ADA, (await find(store, session)).handle, 'aal2');
        await expectDescribed(store, ADA, [session], 'after a raise');
        await expectDescribed(store, ADA, await end(), `${how}, for a raised session,`);
        await expectGone(store, session, `${how}, for a raised session,`);
      }),
    ),
    check(
      'SESSIONSTORE-4',
      'a raise that races a revocation loses',
      large(async (store) => {
        for (const [name, aim] of revocations(store)) {
          for (const race of RACES) {
            const { session, info } = await known(store);
            await race(() => settle(() => store.raise(ADA, info.handle, 'aal2')), await aim(session));
            await expectGone(store, session, `after raise raced ${name}`);
          }
        }
      }),
    ),
    check(
      'SESSIONSTORE-5',
      'a raise that races a touch, or another raise, keeps both',
      large(async (store, { clock }) => {
        for (const race of RACES) {
          const target = await known(store);
          const raise = (aal: Aal) => () => store.raise(ADA, target.info.handle, aal);
          clock.advance(60 * SECOND);
          const lastActiveAt = new Date(clock.now());
          await race(raise('aal2'), () => store.touch(target.session));
          await expectFound(store, target, 'after raise raced touch', {
            raisedAt: { aal2: lastActiveAt },
            lastActiveAt,
          });
          clock.advance(60 * SECOND);
          const now = new Date(clock.now());
          await race(raise('aal2'), raise('aal3'));
          await expectFound(store, target, 'after two raises raced', {
            raisedAt: { aal2: now, aal3: now },
            lastActiveAt,
          });
        }
      }),
    ),
    check(
      'SESSIONSTORE-5',
      'a raise in a burst of touches is kept',
      large(async (store, { clock }) => {
        for (const place of [0, 15, 30]) {
          const target = await known(store);
          const earlier = store.touch(target.session);
          clock.advance(60 * SECOND);
          await Promise.all([earlier, store.touch(target.session)]);
          await expectFound(store, target, 'after two touches overlapped', {
            lastActiveAt: new Date(clock.now()),
          });
          clock.advance(60 * SECOND);
          await together<unknown>(31, (index) =>
            index === place ? store.raise(ADA, target.info.handle, 'aal2') : store.touch(target.session),
          );
          const now = new Date(clock.now());
          await expectFound(store, target, 'after a raise among 30 touches', {
            raisedAt: { aal2: now },
            lastActiveAt: now,
          });
        }
      }),
    ),
  ];
}
