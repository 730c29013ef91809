import { Aal, SessionRef } from '../../contracts/index.js';
import { expectActive, start } from '../identity/session-probes.js';
import { large, type Check } from '../kit/check.js';
import { expectDistinct, expectThat, expectValue } from '../kit/expect.js';
import { ADA, BOB, nearIds, UNKNOWN_IDS } from '../kit/probes.js';
import { RACES } from '../kit/schedules.js';
import {
  answer,
  ask,
  BOBS,
  challenge,
  expectFailure,
  expectLevel,
  REST,
  RIGHT,
  type DefineStepUp,
} from './step-up-probes.js';

/** STEPUP-9: a stolen cookie gains nothing. These checks see each id as it is, without a cookie jar. */
export function newIdChecks(check: DefineStepUp): Check[] {
  return [
    check(
      'STEPUP-9',
      'each success replaces the id, whatever the session holds and asks for',
      async (adapters) => {
        for (const held of Object.values(Aal)) {
          let session = await start(adapters.sessions, { aal: held });
          const ids = [session.id];
          for (const required of [Aal.AAL1, Aal.AAL2, Aal.AAL2]) {
            const when = `after a step-up for ${required} in a session that started at ${held}`;
            const [old, { id }] = [session, await ask(adapters, ADA, session, required)];
            const { newSession, aal } = await answer(adapters, { session, id }, RIGHT);
            session = expectValue(`newSession ${when}`, newSession, SessionRef);
            expectDistinct('the ids of one session', [...ids, session.id]);
            ids.push(session.id);
            await expectActive(adapters.sessions, session, true, `for the new id ${when}`);
            await expectLevel(adapters, session, aal, `of the new id ${when}`);
            await expectActive(adapters.sessions, old, false, `for the old id ${when}`);
            await expectLevel(adapters, old, Aal.AAL1, `of the old id ${when}`);
          }
          await adapters.sessions.revokeSession(session.id, 'logout');
        }
      },
    ),
    check('STEPUP-9', 'the old id cannot answer a challenge that it asked for earlier', async (adapters) => {
      const earlier = await challenge(adapters);
      const { id } = await ask(adapters, ADA, earlier.session);
      await answer(adapters, { session: earlier.session, id }, RIGHT);
      await expectFailure(adapters, earlier, RIGHT, 'for the id that was replaced');
    }),
    check(
      'STEPUP-9',
      'the old id does not hold the new level, even while the answer is judged',
      large(async (adapters) => {
        for (const race of RACES) {
          const open = await challenge(adapters);
          let isDone = false;
          // Each read starts when the one before it ends, so they cover the time that a remote store takes.
          async function watch(): Promise<void> {
            for (let reads = 0; reads < 50 && !isDone; reads++)
              await expectLevel(adapters, open.session, Aal.AAL1, 'of the old id during a step-up');
          }
          await race(() => answer(adapters, open, RIGHT).finally(() => (isDone = true)), watch);
          await adapters.sessions.revokeAllForSubject(ADA, 'logout');
        }
      }),
    ),
  ];
}

/** STEPUP-10. */
export function answererChecks(check: DefineStepUp): Check[] {
  return [
    check(
      'STEPUP-10',
      'another session of the subject cannot answer, even if it has a challenge of its own',
      async (adapters, { clock }) => {
        for (const hasAsked of [false, true]) {
          const session = await start(adapters.sessions);
          const own = hasAsked ? await ask(adapters, ADA, session) : null;
          const asked = await challenge(adapters);
          expectThat(asked.id !== own?.id, 'each session to get a challenge of its own', 'the same id twice');
          await expectFailure(
            adapters,
            { session, id: asked.id },
            RIGHT,
            'in another session of the subject',
          );
          await expectActive(adapters.sessions, asked.session, true, 'for the session that asked');
          await expectLevel(adapters, asked.session, Aal.AAL1, 'of the session that asked');
          clock.advance(REST);
        }
      },
      2,
    ),
    check('STEPUP-10', 'neither another subject nor an unknown session can answer', async (adapters) => {
      const { session, id } = await challenge(adapters);
      const bobs = await start(adapters.sessions, {}, BOB);
      for (const payload of [RIGHT, BOBS])
        await expectFailure(adapters, { session: bobs, id }, payload, 'in a session of another subject');
      for (const unknown of [...UNKNOWN_IDS, ...nearIds(session.id)])
        await expectFailure(
          adapters,
          { session: new SessionRef(unknown), id },
          RIGHT,
          'in an unknown session',
        );
      await expectLevel(adapters, session, Aal.AAL1, 'of the session that asked');
    }),
  ];
}
