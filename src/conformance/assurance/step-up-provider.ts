import { Aal, aalSatisfies, type FactorVerifier, type SessionRef } from '../../contracts/index.js';
import { deadSessions, expectActive, expectDeathIn, start } from '../identity/session-probes.js';
import { checksOn, type Check, type Define, type Harness } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import { ADA, BOB, NEAR_SUBJECTS, RACES, SECOND, together, UNKNOWN_IDS } from '../kit/probes.js';
import {
  answer,
  ask,
  BOBS,
  challenge,
  expectFailure,
  expectLevel,
  RIGHT,
  scriptedVerifier,
  WRONG,
  type Context,
  type StepUpAdapters,
} from './step-up-probes.js';

/** The harness of a `StepUpProvider`. `create` builds it on the given `verifier`, which the checks control. */
export interface StepUpProviderHarness<Adapters> extends Harness<
  Adapters,
  { readonly verifier: FactorVerifier }
> {
  /** The highest level that the provider's factor proves. Default: AAL2. */
  readonly maxAal?: 'aal2' | 'aal3' | undefined;
}

/** The checks of a `StepUpProvider`. */
export function stepUpProviderChecks<Adapters extends StepUpAdapters>(
  harness: StepUpProviderHarness<Adapters>,
): readonly Check[] {
  const check = checksOn<Adapters, Context>(harness, () => ({ verifier: scriptedVerifier() }));
  const { maxAal = Aal.AAL2 } = harness;
  return [
    ...successChecks(check),
    check(
      'STEPUP-4',
      'success gives the higher of the two levels, to that session alone',
      async (adapters) => {
        const bystander = await start(adapters.sessions);
        for (const held of Object.values(Aal)) {
          for (const required of Object.values(Aal).filter((aal) => aalSatisfies(maxAal, aal))) {
            const { session, id } = await challenge(adapters, held, required);
            const aal = aalSatisfies(held, required) ? held : required;
            await expectLevel(adapters, session, held, 'before the answer');
            expectSame(`the result from ${held} for ${required}`, await answer(adapters, id, RIGHT), {
              success: true,
              aal,
            });
            await expectLevel(adapters, session, aal, `after a step-up from ${held} for ${required}`);
          }
        }
        await expectLevel(adapters, bystander, Aal.AAL1, 'of another session');
      },
    ),
    check('STEPUP-4', 'a late answer to a lower challenge does not lower the session', async (adapters) => {
      const { session, id } = await challenge(adapters, Aal.AAL1, Aal.AAL1);
      await answer(adapters, (await ask(adapters, ADA, session, Aal.AAL2)).id, RIGHT);
      await answer(adapters, id, RIGHT);
      await expectLevel(adapters, session, Aal.AAL2, 'after both answers');
    }),
    check(
      'STEPUP-4',
      'the new level outlasts a touch, and the session lives no longer for it',
      async (adapters, { clock }) => {
        const { sessions } = adapters;
        const session = await start(sessions, { absoluteTimeout: 600 });
        clock.advance(200 * SECOND);
        await answer(adapters, (await ask(adapters, ADA, session)).id, RIGHT);
        await sessions.touch(session);
        await expectLevel(adapters, session, Aal.AAL2, 'after a touch');
        await expectDeathIn(sessions, session, clock, 400, 'the absolute timeout');
      },
    ),
    ...failureChecks(check),
    check('STEPUP-6', 'a dead or foreign session gets no challenge', async (adapters, { clock }) => {
      for (const [how, session] of await deadSessions(adapters.sessions, clock, {}, () =>
        Promise.resolve(),
      )) {
        await expectRejection(`require for ${how}`, () => ask(adapters, ADA, session));
      }
      const session = await start(adapters.sessions);
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA)) {
        await expectRejection(`require for "${String(subject)}" in a session of "${String(ADA)}"`, () =>
          ask(adapters, subject, session),
        );
      }
    }),
    check(
      'STEPUP-7',
      'a level above the factor is unsupported',
      async (adapters) => {
        const session = await start(adapters.sessions);
        await expectRejection('require for aal3', () => ask(adapters, ADA, session, Aal.AAL3), 'unsupported');
      },
      maxAal === Aal.AAL3 ? 'the factor proves every level' : null,
    ),
    check('STEPUP-8', '100 wrong answers spend a challenge, one by one or at once', async (adapters) => {
      const slow = await challenge(adapters);
      for (let count = 0; count < 100; count++) await answer(adapters, slow.id, WRONG);
      await expectFailure(adapters, slow, RIGHT, 'after 100 wrong answers');
      const quick = await challenge(adapters);
      await together(100, () => answer(adapters, quick.id, WRONG));
      await expectFailure(adapters, quick, RIGHT, 'after 100 wrong answers at once');
    }),
    check('STEPUP-8', 'a right answer cannot hide in a flood of guesses', async (adapters, { verifier }) => {
      const { id } = await challenge(adapters);
      const judged: unknown[] = [];
      verifier.script = ({ code }) => judged.push(code) > 0 && code === RIGHT.code;
      const results = await together(201, (index) => answer(adapters, id, index < 200 ? WRONG : RIGHT));
      // A provider need not judge answers in the order in which they came.
      const tooLate = judged.indexOf(RIGHT.code) >= 100;
      expectSame('success after 100 wrong answers were judged', tooLate && results.at(-1)?.success, false);
    }),
  ];
}

function successChecks(check: Define<StepUpAdapters, Context>): Check[] {
  return [
    check('STEPUP-1', 'a challenge succeeds once', async (adapters) => {
      for (const { id } of [await challenge(adapters), await challenge(adapters)]) {
        expectSame('the first result', await answer(adapters, id, RIGHT), { success: true, aal: Aal.AAL2 });
        expectSame('the second result', await answer(adapters, id, RIGHT), { success: false, aal: Aal.AAL1 });
      }
    }),
    check('STEPUP-1', 'of right answers that race, one succeeds', async (adapters) => {
      for (const race of RACES) {
        const { id } = await challenge(adapters);
        const results: boolean[] = [];
        const call = async (): Promise<unknown> => results.push((await answer(adapters, id, RIGHT)).success);
        await race(call, call);
        expectSame('the number of successes', results.filter(Boolean).length, 1);
      }
    }),
    check('STEPUP-2', 'a challenge works until the moment it expires', async (adapters, { clock }) => {
      const inTime = await challenge(adapters);
      expectThat(
        inTime.expiresAt > clock.now(),
        'a challenge that expires later',
        'one that has expired by the given clock',
      );
      clock.advance(inTime.expiresAt - clock.now() - 1);
      expectSame('success 1 ms before expiresAt', (await answer(adapters, inTime.id, RIGHT)).success, true);
      clock.advance(1);
      for (const guessed of [false, true]) {
        const late = await challenge(adapters);
        clock.advance(late.expiresAt - clock.now() - 1);
        if (guessed) await answer(adapters, late.id, WRONG);
        clock.advance(1);
        await expectFailure(adapters, late, RIGHT, 'at expiresAt');
      }
    }),
    check('STEPUP-3', 'only the proof of its own subject answers a challenge', async (adapters) => {
      const own = await challenge(adapters);
      const bobs = await ask(adapters, BOB, await start(adapters.sessions, {}, BOB));
      for (const subject of [BOB, String(BOB)])
        await expectFailure(adapters, own, { ...BOBS, subject }, "for another subject's proof");
      expectSame(
        "success of that subject's own challenge",
        (await answer(adapters, bobs.id, BOBS)).success,
        true,
      );
    }),
    check('STEPUP-3', 'a challenge dies with its session', async (adapters, { clock }) => {
      const ids = new Map<SessionRef, string>();
      const dead = await deadSessions(adapters.sessions, clock, {}, async (session) =>
        ids.set(session, (await ask(adapters, ADA, session)).id),
      );
      for (const [how, session] of dead) {
        const id = ids.get(session);
        if (id !== undefined) await expectFailure(adapters, { id, session }, RIGHT, `for ${how}`);
      }
    }),
    check(
      'STEPUP-3',
      'a session that is revoked while its answer is judged stays dead',
      async (adapters, { verifier }) => {
        const { session, id } = await challenge(adapters);
        verifier.script = () => adapters.sessions.revokeSession(session.id, 'logout').then(() => true);
        await answer(adapters, id, RIGHT);
        await expectActive(adapters.sessions, session, false, 'after the answer');
        await expectLevel(adapters, session, Aal.AAL1, 'after the answer');
      },
    ),
  ];
}

function failureChecks(check: Define<StepUpAdapters, Context>): Check[] {
  return [
    check('STEPUP-5', 'a wrong answer fails at AAL1 and changes no level', async (adapters) => {
      for (const held of Object.values(Aal)) {
        for (const payload of [WRONG, {}])
          await expectFailure(
            adapters,
            await challenge(adapters, held),
            payload,
            `for a wrong answer at ${held}`,
            held,
          );
      }
    }),
    check('STEPUP-5', 'an unknown challenge fails', async (adapters) => {
      const { session, id } = await challenge(adapters);
      for (const unknown of ['', ...UNKNOWN_IDS, id.slice(0, -1)])
        await expectFailure(adapters, { session, id: unknown }, RIGHT, 'for an unknown id');
    }),
    check(
      'STEPUP-5',
      'a verifier that throws, or says anything but true, fails the answer',
      async (adapters, { verifier }) => {
        const scripts: Record<string, () => unknown> = {
          rejects: () => Promise.reject(new Error('the verifier is down')),
          'gives the text "false"': () => 'false',
          'says 1': () => 1,
          'says { valid: false }': () => ({ valid: false }),
          'says nothing': () => undefined,
        };
        for (const [does, script] of Object.entries(scripts)) {
          verifier.script = script;
          await expectFailure(adapters, await challenge(adapters), RIGHT, `when the verifier ${does}`);
        }
      },
    ),
  ];
}
