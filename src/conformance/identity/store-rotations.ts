import { SessionRef, type RotatingSessionStore } from '../../contracts/index.js';
import { large, type Check } from '../kit/check.js';
import { expectDistinct, expectSame, expectThat, expectValue } from '../kit/expect.js';
import { ADA, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { RACES, settle, together } from '../kit/schedules.js';
import { eachEnding, revocations } from './endings.js';
import type { DefineOnSessions } from './session-harness.js';
import { expectDeathIn, start } from './session-probes.js';
import { expectDescribed, expectFound, expectGone, expectNull, known } from './store-probes.js';

type Define = DefineOnSessions<RotatingSessionStore>;

export async function rotate(store: RotatingSessionStore, { id }: SessionRef): Promise<SessionRef> {
  return expectValue('the result of rotate for a live session', await store.rotate(id), SessionRef);
}

/** ROTATION-2 to ROTATION-5. */
export function rotationChecks(check: Define): Check[] {
  return [...newIdChecks(check), ...oldIdChecks(check), ...endingChecks(check)];
}

function newIdChecks(check: Define): Check[] {
  return [
    check(
      'ROTATION-2',
      'each rotation gives a long, new id for the same session',
      async (store, { clock }) => {
        const [sibling, { session: first, info }] = [
          await known(store),
          await known(store, { organizationId: 'org_1' }),
        ];
        await store.raise(ADA, info.handle, 'aal3');
        const raisedAt = { aal3: new Date(clock.now()) };
        const ids = [first.id];
        for (let session = first; ids.length < 4; ids.push(session.id)) {
          clock.advance(10 * SECOND);
          session = await rotate(store, session);
          expectThat(
            session.id.length >= 16,
            'ids of at least 16 characters',
            `one of ${session.id.length} from rotate`,
          );
          await expectFound(store, { session, info }, 'after a rotation', { raisedAt });
          await expectDescribed(store, ADA, [sibling.session, session], 'after a rotation');
        }
        expectDistinct('the ids of one session', ids);
        await expectFound(store, sibling, 'beside one that was rotated');
      },
      2,
    ),
    check('ROTATION-2', 'a rotation moves neither deadline', async (store, { clock }) => {
      for (const limit of [{ idleTimeout: 60 }, { absoluteTimeout: 60 }]) {
        const session = await start(store, limit);
        clock.advance(40 * SECOND);
        await expectDeathIn(
          store,
          await rotate(store, session),
          clock,
          20,
          `the ${Object.keys(limit).join()} after a rotation`,
        );
      }
    }),
  ];
}

function oldIdChecks(check: Define): Check[] {
  return [
    check(
      'ROTATION-3',
      'no id that was replaced finds, touches or rotates its session',
      async (store, { clock }) => {
        const { session: first, info } = await known(store);
        const second = await rotate(store, first);
        await expectGone(store, first, 'for the id that was just replaced');
        const session = await rotate(store, second);
        clock.advance(120 * SECOND);
        for (const old of [first, second]) {
          await expectGone(store, old, 'for a replaced id');
          expectNull('resume for a replaced id', await store.resume(old.id));
          expectNull('rotate for a replaced id', await store.rotate(old.id));
          await settle(() => store.touch(old));
        }
        for (const unknown of ['', ...UNKNOWN_IDS, info.handle, ...nearIds(session.id)])
          expectNull('rotate for an unknown id', await store.rotate(unknown));
        await expectFound(store, { session, info }, 'after its old ids were used');
      },
    ),
    check(
      'ROTATION-3',
      'a write that races a rotation does not bring the old id back, and a raise is kept',
      large(async (store, { clock }) => {
        for (const rival of ['resume', 'touch', 'raise'] as const) {
          for (const race of RACES) {
            const { session: old, info } = await known(store);
            clock.advance(120 * SECOND);
            const rivals = {
              resume: () => settle(() => store.resume(old.id)),
              touch: () => settle(() => store.touch(old)),
              raise: () => store.raise(ADA, info.handle, 'aal2'),
            };
            let session = old;
            await race(rivals[rival], async () => (session = await rotate(store, old)));
            await expectGone(store, old, `for the old id, after ${rival} raced rotate,`);
            expectSame(
              `the AAL after ${rival} raced rotate`,
              (await store.find(session.id))?.aal,
              rival === 'raise' ? 'aal2' : 'aal1',
            );
          }
        }
      }),
    ),
  ];
}

function endingChecks(check: Define): Check[] {
  return [
    check(
      'ROTATION-4',
      'a session that ended is not rotated, and one that was rotated still ends',
      async (store, context) => {
        await eachEnding(store, context, async ({ session, how, end }) => {
          await end();
          expectNull(`rotate ${how}`, await store.rotate(session.id));
        });
        for (const [name, aim] of revocations(store)) {
          const session = await rotate(store, await rotate(store, await start(store)));
          await (
            await aim(session)
          )();
          await expectGone(store, session, `after two rotations and ${name}`);
        }
      },
    ),
    check('ROTATION-4', 'of ten rotations at once, one succeeds', async (store) => {
      const { id } = await start(store);
      const winners = (await together(10, () => store.rotate(id))).filter((result) => result !== null);
      expectSame('the number of rotations that returned an id', winners.length, 1);
      await expectDescribed(store, ADA, winners, 'after rotations raced');
    }),
    check(
      'ROTATION-4',
      'a rotation that races a revocation loses',
      large(async (store) => {
        for (const [name, aim] of revocations(store)) {
          for (const race of RACES) {
            const old = await start(store);
            let session = old;
            await race(
              async () => (session = (await settle(() => store.rotate(old.id))) ?? old),
              await aim(old),
            );
            await expectGone(store, session, `after rotate raced ${name}`);
          }
        }
      }),
    ),
    check(
      'ROTATION-5',
      'a logout with the id that was replaced last ends that session alone',
      async (store, { clock }) => {
        for (const rotations of [1, 3]) {
          const sibling = await rotate(store, await start(store));
          let replaced = await start(store);
          for (let done = 1; done < rotations; done++) replaced = await rotate(store, replaced);
          const session = await rotate(store, replaced);
          clock.advance(120 * SECOND);
          await store.resume(session.id);
          await store.revokeSession(replaced.id, 'logout');
          await expectGone(store, session, 'after revokeSession with the id that it replaced');
          await expectDescribed(store, ADA, [sibling], 'after revokeSession with a replaced id');
          await store.revokeSession(sibling.id, 'logout');
        }
      },
      2,
    ),
  ];
}
