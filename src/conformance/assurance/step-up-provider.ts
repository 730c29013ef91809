import { Aal, SessionRef, type FactorVerifier } from '../../contracts/index.js';
import { eachEnding } from '../identity/endings.js';
import { checksOnSessions, type SessionHarness } from '../identity/session-harness.js';
import { start } from '../identity/session-probes.js';
import { checksOn, ifBreakable, type Check } from '../kit/check.js';
import { expectRejection, expectSame, expectThat } from '../kit/expect.js';
import type { BreakableHarness } from '../kit/harness.js';
import { ADA, NEAR_SUBJECTS, nearIds, UNKNOWN_IDS } from '../kit/probes.js';
import { settle, together } from '../kit/schedules.js';
import { ASSURANCE_READS } from './assurance-provider.js';
import { withCookieJar } from './cookie-jar.js';
import { failureChecks, guessChecks, reasonChecks } from './step-up-failures.js';
import { levelChecks } from './step-up-levels.js';
import {
  answer,
  ask,
  challenge,
  RIGHT,
  scriptedVerifier,
  type Context,
  type DefineStepUp,
  type StepUpAdapters,
} from './step-up-probes.js';
import { answererChecks, newIdChecks } from './step-up-sessions.js';
import { successChecks } from './step-up-successes.js';

/** The harness of a `StepUpProvider`. `create` builds it on the given `verifier`, which the checks control. */
export interface StepUpProviderHarness<Adapters>
  extends
    SessionHarness<Adapters, { readonly verifier: FactorVerifier }>,
    BreakableHarness<Adapters, { readonly verifier: FactorVerifier }> {
  /** The highest AAL that the provider's factor proves. Default: AAL2. */
  readonly maxAal?: 'aal2' | 'aal3' | undefined;
}

/**
 * Returns the conformance checks for a `StepUpProvider`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function stepUpProviderChecks<Adapters extends StepUpAdapters>(
  harness: StepUpProviderHarness<Adapters>,
): readonly Check[] {
  const given = (): Context => ({ verifier: scriptedVerifier() });
  const define = (fit: (adapters: StepUpAdapters) => StepUpAdapters): DefineStepUp =>
    checksOnSessions<Adapters, Context, StepUpAdapters>(
      harness,
      given,
      (adapters, capped) => {
        const { sessions, assurance, stepUp } = fit(adapters);
        return { sessions: capped(sessions), assurance, stepUp };
      },
      ASSURANCE_READS,
    );
  const check = define(withCookieJar);
  const { maxAal = Aal.AAL2 } = harness;
  return [
    ...successChecks(check),
    ...levelChecks(check, maxAal),
    ...failureChecks(check),
    check('STEPUP-6', 'a session that ended gets no challenge, however it did', (adapters, context) =>
      eachEnding(adapters.sessions, context, async ({ session, how, end }) => {
        await ask(adapters, ADA, session);
        await end();
        await expectRejection(`require ${how}`, () => ask(adapters, ADA, session));
      }),
    ),
    check('STEPUP-6', 'an unknown or foreign session gets no challenge', async (adapters) => {
      const session = await start(adapters.sessions);
      for (const id of [...UNKNOWN_IDS, ...nearIds(session.id)])
        await expectRejection('require for an unknown session', () => ask(adapters, ADA, new SessionRef(id)));
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA)) {
        await start(adapters.sessions, {}, subject);
        await expectRejection(`require for "${String(subject)}" in a session of "${String(ADA)}"`, () =>
          ask(adapters, subject, session),
        );
      }
    }),
    checksOn(harness, given)(
      'STEPUP-7',
      'a level above the factor is unsupported, whatever the session holds',
      async (adapters) => {
        for (const aal of Object.values(Aal)) {
          const session = await start(adapters.sessions, { aal });
          await expectRejection(
            'require for aal3',
            () => ask(adapters, ADA, session, Aal.AAL3),
            'unsupported',
          );
          await adapters.sessions.revokeSession(session.id, 'logout');
        }
      },
      maxAal === Aal.AAL3 ? 'the factor proves every level' : null,
    ),
    ...guessChecks(check),
    ...newIdChecks(define((adapters) => adapters)),
    ...answererChecks(check),
    ...reasonChecks(check),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, given)(
        'STEPUP-1',
        'a failure in the middle of an answer lets no challenge succeed twice',
        async (adapters, { created, verifier }) => {
          const open = await challenge(adapters);
          let successes = 0;
          // The store fails while the answers are judged, and so cannot spend the challenge.
          let broken: Promise<unknown> | undefined;
          verifier.script = () => (broken ??= Promise.resolve(breakBackend(created))).then(() => true);
          await together(3, () =>
            settle(async () => (await answer(adapters, open, RIGHT)).success && successes++),
          );
          expectThat(
            successes <= 1,
            'complete to succeed once at most as the store fails',
            `${successes} successes`,
          );
        },
      ),
    ),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, given)(
        'STEPUP-11',
        'an outage does not look like a wrong answer or a logout',
        async (adapters, { created }) => {
          const open = await challenge(adapters);
          await breakBackend(created);
          expectSame(
            'the reason while the store is down',
            (await answer(adapters, open, RIGHT)).reason,
            'unavailable',
          );
        },
      ),
    ),
  ];
}
