import type { RotatingSessionStore } from '../../contracts/index.js';
import type { Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { spellings } from '../kit/encoding.js';
import { expectDistinct, expectSame, expectThat } from '../kit/expect.js';
import { ADA, NEAR_SUBJECTS, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { together } from '../kit/schedules.js';
import type { DefineOnSessions } from './session-harness.js';
import {
  expectDescribed,
  expectFound,
  expectGone,
  expectNull,
  find,
  known,
  type Known,
} from './store-probes.js';

/** SESSIONSTORE-2 and SESSIONSTORE-7. */
export function handleChecks(check: DefineOnSessions<RotatingSessionStore>): Check[] {
  return [
    check(
      'SESSIONSTORE-2',
      'each session keeps a handle that no other has had',
      async (store, { clock, maxSessions }) => {
        const early = await together(Math.min(maxSessions, 10), () => known(store));
        clock.advance(SECOND);
        for (const { session, info } of early) {
          await store.touch(session);
          await store.raise(ADA, info.handle, 'aal2');
          const { handle } = await find(store, session);
          expectThat(
            handle === info.handle,
            `find to keep the handle ${sketch(info.handle)}`,
            sketch(handle),
          );
        }
        // An old page of devices must not log out a new session.
        await store.revokeAllForSubject(ADA, 'logout');
        const handles = [...early, await known(store)].map(({ info }) => info.handle);
        expectDistinct('the handles that find returned', handles);
      },
    ),
    check('SESSIONSTORE-2', 'a handle is no id, and shows no part of one', async (store) => {
      const all: Known[] = [];
      while (all.length < 8) {
        const { session, info } = await known(store);
        all.push({ session, info });
        expectNull('find for a handle', await store.find(info.handle));
        expectSame('active for a handle', await store.active(info.handle), false);
      }
      // One match may be chance.
      expectThat(
        !all.every((one) => showsId(one, all)),
        'find to return handles that show nothing of their ids',
        `the handle ${sketch(all[0]?.info.handle)} for the id ${sketch(all[0]?.session)}, which repeats a part of it as it is, in hex or in base64`,
      );
    }),
    check(
      'SESSIONSTORE-7',
      'revoking by handle ends one session, and can be repeated',
      async (store) => {
        const [first, target, last] = [await known(store), await known(store), await known(store)];
        for (const when of ['after revokeByHandle', 'after revokeByHandle twice']) {
          await store.revokeByHandle(ADA, target.info.handle, 'logout');
          await expectGone(store, target.session, when);
          await expectDescribed(store, ADA, [first.session, last.session], when);
        }
      },
      3,
    ),
    check('SESSIONSTORE-7', 'only the owner ends a session, by its exact handle', async (store) => {
      const target = await known(store);
      const { handle } = target.info;
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA)) {
        await store.revokeByHandle(subject, handle, 'logout');
        await expectFound(store, target, `after "${String(subject)}" tried to end it`);
      }
      for (const unknown of ['', ...UNKNOWN_IDS, 'a\0b', ...nearIds(handle)])
        await store.revokeByHandle(ADA, unknown, 'logout');
      await expectFound(store, target, 'after unknown handles were revoked');
    }),
  ];
}

/** Whether a handle repeats a run of its own id, in any usual spelling. What all ids share, such as a prefix, is no secret. */
function showsId({ session, info: { handle } }: Known, all: readonly Known[]): boolean {
  const length = Math.min(Math.max(handle.length, 4), 16);
  const holders = (run: string): Known[] =>
    all.filter((other) => spellings(other.session.id).some((text) => text.includes(run)));
  return Array.from({ length: handle.length - length + 1 }, (_, at) =>
    holders(handle.slice(at, at + length)),
  ).some((found) => found.length === 1 && found[0]?.session === session);
}
