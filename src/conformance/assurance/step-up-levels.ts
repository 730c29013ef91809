import { Aal, aalSatisfies } from '../../contracts/index.js';
import { eachEnding } from '../identity/endings.js';
import { expectDeathIn, start } from '../identity/session-probes.js';
import { large, type Check } from '../kit/check.js';
import { expectThat } from '../kit/expect.js';
import { ADA, SECOND } from '../kit/probes.js';
import { RACES } from '../kit/schedules.js';
import {
  answer,
  ask,
  challenge,
  expectLevel,
  expectResult,
  REST,
  RIGHT,
  stepUpIn,
  type DefineStepUp,
} from './step-up-probes.js';
import { walkCheck } from './step-up-walk.js';

/** STEPUP-4: what a success changes. A new challenge may cancel an older one, so only the newest has to succeed. */
export function levelChecks(check: DefineStepUp, maxAal: Aal): Check[] {
  return [
    check(
      'STEPUP-4',
      'success gives the higher of the two levels, whatever the payload asks for',
      async (adapters) => {
        const greedy = { ...RIGHT, aal: 'aal3', requiredAal: 'aal3', required_aal: 'aal3' };
        for (const held of Object.values(Aal)) {
          for (const required of Object.values(Aal).filter((aal) => aalSatisfies(maxAal, aal))) {
            const { session, id } = await challenge(adapters, held, required);
            const aal = aalSatisfies(held, required) ? held : required;
            await expectLevel(adapters, session, held, 'before the answer');
            expectResult(
              `the result from ${held} for ${required}`,
              await answer(adapters, { session, id }, greedy),
              aal,
            );
            await expectLevel(adapters, session, aal, `after a step-up from ${held} for ${required}`);
          }
        }
      },
    ),
    check(
      'STEPUP-4',
      'of two sessions with open challenges, an answer raises its own alone',
      async (adapters) => {
        for (const answered of ['newer', 'older']) {
          const [older, newer] = [await challenge(adapters), await challenge(adapters)];
          const [own, other] = answered === 'newer' ? [newer, older] : [older, newer];
          const { success } = await answer(adapters, own, {
            ...RIGHT,
            session: other.session.id,
            sessionId: other.session.id,
          });
          expectThat(success || own === older, 'the newest challenge to succeed', 'a failure');
          await expectLevel(
            adapters,
            own.session,
            success ? Aal.AAL2 : Aal.AAL1,
            'of the session that answered',
          );
          await expectLevel(adapters, other.session, Aal.AAL1, 'of another session');
        }
      },
      2,
    ),
    check('STEPUP-4', 'a session that starts after a step-up has its own level', async (adapters) => {
      await answer(adapters, await challenge(adapters), RIGHT);
      await expectLevel(adapters, await start(adapters.sessions), Aal.AAL1, 'of a new session');
    }),
    check(
      'STEPUP-4',
      'an answer to a lower challenge, late or in a race, does not lower the session',
      large(async (adapters, { clock }) => {
        for (const race of [async (a: () => Promise<unknown>, b: typeof a) => a().then(b), ...RACES]) {
          const { session, id } = await challenge(adapters, Aal.AAL1, Aal.AAL1);
          const higher = await ask(adapters, ADA, session, Aal.AAL2);
          let reached: Aal = Aal.AAL1;
          await race(
            async () => (reached = (await answer(adapters, { session, id: higher.id }, RIGHT)).aal),
            () => answer(adapters, { session, id }, RIGHT),
          );
          await expectLevel(adapters, session, reached, 'after both answers');
          clock.advance(REST);
        }
      }),
    ),
    check('STEPUP-4', 'an older challenge keeps its own level', async (adapters) => {
      const { session, id } = await challenge(adapters, Aal.AAL1, Aal.AAL1);
      if ((await ask(adapters, ADA, session, Aal.AAL2)).id !== id)
        await answer(adapters, { session, id }, RIGHT);
      await expectLevel(adapters, session, Aal.AAL1, 'after the answer to a challenge for aal1');
    }),
    check(
      'STEPUP-4',
      'the new level outlasts a touch, and the session lives no longer for it',
      async (adapters, { clock }) => {
        const { sessions } = adapters;
        const session = await start(sessions, { absoluteTimeout: 600 });
        clock.advance(200 * SECOND);
        await stepUpIn(adapters, session);
        await sessions.touch(session);
        await expectLevel(adapters, session, Aal.AAL2, 'after a touch');
        await expectDeathIn(sessions, session, clock, 400, 'the absolute timeout');
      },
    ),
    check(
      'ASSURANCE-2',
      'a session that was raised is AAL1 once it ends, however it does',
      (adapters, context) =>
        eachEnding(adapters.sessions, context, async ({ session, how, end }) => {
          await stepUpIn(adapters, session);
          await expectLevel(adapters, session, Aal.AAL2, 'after a step-up');
          await expectLevel(adapters, session, Aal.AAL1, await end().then(() => how));
        }),
    ),
    walkCheck(check, maxAal),
  ];
}
