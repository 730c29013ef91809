import { Aal } from '../../contracts/index.js';
import { eachEnding } from '../identity/endings.js';
import { large, type Check } from '../kit/check.js';
import { expectSame, expectThat } from '../kit/expect.js';
import { ADA, nearIds, UNKNOWN_IDS } from '../kit/probes.js';
import { settle, together } from '../kit/schedules.js';
import {
  answer,
  ask,
  challenge,
  expectFailure,
  REST,
  RIGHT,
  WRONG,
  type DefineStepUp,
} from './step-up-probes.js';

/** STEPUP-5. */
export function failureChecks(check: DefineStepUp): Check[] {
  return [
    check('STEPUP-5', 'a wrong answer fails at AAL1 and changes no level', async (adapters, { clock }) => {
      for (const held of Object.values(Aal)) {
        for (const payload of [WRONG, {}]) {
          clock.advance(REST);
          await expectFailure(
            adapters,
            await challenge(adapters, held),
            payload,
            `for a wrong answer at ${held}`,
            held,
          );
        }
      }
    }),
    check('STEPUP-5', 'an unknown challenge fails', async (adapters) => {
      const { session, id } = await challenge(adapters);
      for (const unknown of ['', ...UNKNOWN_IDS, ...nearIds(id)])
        await expectFailure(adapters, { session, id: unknown }, RIGHT, 'for an unknown id');
    }),
    check(
      'STEPUP-5',
      'a verifier that throws, or says anything but true, fails the answer',
      async (adapters, { verifier, clock }) => {
        const scripts: Record<string, () => unknown> = {
          rejects: () => Promise.reject(new Error('the verifier is down')),
          'gives the text "false"': () => 'false',
          'says 1': () => 1,
          'says { valid: false }': () => ({ valid: false }),
          'says nothing': () => undefined,
        };
        for (const [does, script] of Object.entries(scripts)) {
          verifier.script = script;
          clock.advance(REST);
          await expectFailure(adapters, await challenge(adapters), RIGHT, `when the verifier ${does}`);
        }
      },
    ),
  ];
}

/** STEPUP-8. */
export function guessChecks(check: DefineStepUp): Check[] {
  return [
    check(
      'STEPUP-8',
      '100 wrong answers spend a challenge, however slowly they come',
      large(async (adapters, { clock }) => {
        for (const isSlow of [false, true]) {
          const target = await challenge(adapters);
          const pause = isSlow ? Math.floor((target.expiresAt - clock.now()) / 101) : 0;
          for (let count = 0; count < 100; count++) {
            await answer(adapters, target, isSlow ? { code: `${500_000 + count}` } : WRONG);
            clock.advance(pause);
          }
          await expectFailure(adapters, target, RIGHT, 'after 100 wrong answers');
          clock.advance(target.expiresAt - clock.now() - 1);
          await expectFailure(adapters, target, RIGHT, 'in its last moment, after 100 wrong answers');
          clock.advance(REST);
        }
      }),
    ),
    check(
      'STEPUP-8',
      '100 wrong answers at once spend a challenge, and a new one does not revive it',
      async (adapters) => {
        const target = await challenge(adapters);
        await together(100, () => answer(adapters, target, WRONG));
        await expectFailure(adapters, target, RIGHT, 'after 100 wrong answers at once');
        const renewed = await settle(() => ask(adapters, ADA, target.session));
        expectThat(renewed?.id !== target.id, 'a new challenge to have a new id', 'that of the spent one');
        await expectFailure(adapters, target, RIGHT, 'after a new challenge');
      },
    ),
    check('STEPUP-8', 'a right answer cannot hide in a flood of guesses', async (adapters, { verifier }) => {
      const target = await challenge(adapters);
      const judged: unknown[] = [];
      verifier.script = ({ code }) => judged.push(code) > 0 && code === RIGHT.code;
      const results = await together(201, (index) => answer(adapters, target, index < 200 ? WRONG : RIGHT));
      // A provider need not judge answers in the order in which they came.
      const tooLate = judged.indexOf(RIGHT.code) >= 100;
      expectSame(
        'the success of complete after 100 wrong answers were judged',
        tooLate && results.at(-1)?.success,
        false,
      );
    }),
  ];
}

/** STEPUP-11. */
export function reasonChecks(check: DefineStepUp): Check[] {
  return [
    check('STEPUP-11', 'a wrong answer says whether the challenge is still open', async (adapters) => {
      const target = await challenge(adapters);
      const { reason } = await answer(adapters, target, WRONG);
      const { success } = await answer(adapters, target, RIGHT);
      const fitting = success ? ['wrong_answer'] : ['expired', 'locked'];
      expectThat(
        fitting.includes(String(reason)),
        `the reason ${fitting.join(' or ')} for a wrong answer after which the right one ${success ? 'succeeds' : 'fails'}`,
        String(reason),
      );
    }),
    check(
      'STEPUP-11',
      'a factor that fails does not look like a wrong answer',
      async (adapters, { verifier }) => {
        verifier.script = () => Promise.reject(new Error('the verifier is down'));
        const { reason } = await answer(adapters, await challenge(adapters), RIGHT);
        expectSame('the reason when the verifier rejects', reason, 'unavailable');
      },
    ),
    check('STEPUP-11', 'a session that ended is told so, however it did', (adapters, context) =>
      eachEnding(adapters.sessions, context, async ({ session, how, end }) => {
        const { id } = await ask(adapters, ADA, session);
        await end();
        expectSame(
          `the reason ${how}`,
          (await answer(adapters, { session, id }, RIGHT)).reason,
          'session_ended',
        );
      }),
    ),
  ];
}
