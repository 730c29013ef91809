import { Aal } from '../../contracts/index.js';
import { eachEnding } from '../identity/endings.js';
import { expectActive, start } from '../identity/session-probes.js';
import { large, type Check } from '../kit/check.js';
import { expectSame, expectThat } from '../kit/expect.js';
import { ADA, BOB, nearIds } from '../kit/probes.js';
import { RACES } from '../kit/schedules.js';
import {
  answer,
  ask,
  BOBS,
  challenge,
  expectFailure,
  expectLevel,
  expectResult,
  REST,
  RIGHT,
  WRONG,
  type DefineStepUp,
} from './step-up-probes.js';

/** STEPUP-1 to STEPUP-3: when a right answer counts. */
export function successChecks(check: DefineStepUp): Check[] {
  return [
    check(
      'STEPUP-1',
      'a challenge succeeds once in its life, however its id is spelled',
      async (adapters, { clock }) => {
        const spent: Awaited<ReturnType<typeof challenge>>[] = [];
        while (spent.length < 2) {
          const open = await challenge(adapters);
          expectResult('the first result', await answer(adapters, open, RIGHT), Aal.AAL2);
          spent.push(open);
        }
        for (const pause of [0, (spent[0]?.expiresAt ?? 0) - clock.now() - 1]) {
          clock.advance(pause);
          for (const { session, id: exact } of spent)
            for (const id of [exact, exact, exact.toUpperCase(), ...nearIds(exact)])
              expectResult('a later result', await answer(adapters, { session, id }, RIGHT), null);
        }
      },
    ),
    check(
      'STEPUP-1',
      'of right answers that race, one succeeds',
      large(async (adapters) => {
        for (const race of RACES) {
          const open = await challenge(adapters);
          const results: boolean[] = [];
          const call = async (): Promise<unknown> =>
            results.push((await answer(adapters, open, RIGHT)).success);
          await race(call, call);
          expectSame(
            'the successes of two calls of complete with the right answer',
            results.filter(Boolean).length,
            1,
          );
        }
      }),
    ),
    check(
      'STEPUP-1',
      'a wrong answer that races a right one neither shares its success nor undoes its spending',
      large(async (adapters, { clock }) => {
        for (const race of RACES) {
          const open = await challenge(adapters);
          let successes = 0;
          const right = async (): Promise<unknown> =>
            (await answer(adapters, open, RIGHT)).success && successes++;
          await race(right, async () =>
            expectSame('success for the wrong answer', (await answer(adapters, open, WRONG)).success, false),
          );
          await right();
          expectThat(successes <= 1, 'complete to succeed once at most', `${successes}`);
          clock.advance(REST);
        }
      }),
    ),
    check('STEPUP-2', 'a challenge works until the moment it expires', async (adapters, { clock }) => {
      const inTime = await challenge(adapters);
      expectThat(
        inTime.expiresAt > clock.now(),
        'a challenge that expires later',
        'one that has expired by the given clock',
      );
      clock.advance(inTime.expiresAt - clock.now() - 1);
      expectSame('success 1 ms before expiresAt', (await answer(adapters, inTime, RIGHT)).success, true);
      clock.advance(1);
      for (const guessed of [false, true]) {
        const late = await challenge(adapters);
        clock.advance(late.expiresAt - clock.now() - 1);
        if (guessed) await answer(adapters, late, WRONG);
        clock.advance(1);
        await expectFailure(adapters, late, RIGHT, 'at expiresAt');
      }
    }),
    check('STEPUP-2', 'a new challenge gives an older one no more time', async (adapters, { clock }) => {
      const older = await challenge(adapters);
      clock.advance(older.expiresAt - clock.now() - 1);
      const { id } = await ask(adapters, ADA, older.session);
      clock.advance(1);
      // A provider may hand out the open challenge again, with a new time.
      if (id !== older.id) await expectFailure(adapters, older, RIGHT, 'at expiresAt');
    }),
    check('STEPUP-3', 'only the proof of its own subject answers a challenge', async (adapters) => {
      const own = await challenge(adapters);
      const session = await start(adapters.sessions, {}, BOB);
      const { id } = await ask(adapters, BOB, session);
      for (const subject of [BOB, String(BOB)])
        await expectFailure(adapters, own, { ...BOBS, subject }, "for another subject's proof");
      expectSame(
        "success of that subject's own challenge",
        (await answer(adapters, { session, id }, BOBS)).success,
        true,
      );
    }),
    check('STEPUP-3', 'a challenge dies with its session, however that ends', (adapters, context) =>
      eachEnding(adapters.sessions, context, async ({ session, how, end }) => {
        const { id } = await ask(adapters, ADA, session);
        const later = await end();
        await expectFailure(adapters, { id, session }, RIGHT, how);
        for (const other of later)
          await expectFailure(adapters, { id, session: other }, RIGHT, 'in a later session');
      }),
    ),
    check('STEPUP-3', 'a session that ends while its answer is judged stays dead', (adapters, context) =>
      eachEnding(adapters.sessions, context, async ({ session, how, end }) => {
        const { id } = await ask(adapters, ADA, session);
        context.verifier.script = () => end().then(() => true);
        await answer(adapters, { session, id }, RIGHT);
        await expectActive(adapters.sessions, session, false, `${how} and the answer`);
        await expectLevel(adapters, session, Aal.AAL1, `${how} and the answer`);
      }),
    ),
  ];
}
