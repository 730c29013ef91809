import { Aal, SessionRef, type AssuranceProvider, type SessionRegistry } from '../../contracts/index.js';
import { eachEnding, revokedSessions } from '../identity/endings.js';
import { checksOnSessions, type SessionHarness } from '../identity/session-harness.js';
import { expectDeathIn, start } from '../identity/session-probes.js';
import { sessionWalk, type Modelled } from '../identity/session-walk.js';
import { checksOn, ifBreakable, large, nothing, type Check } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import type { BreakableHarness } from '../kit/harness.js';
import { ADA, NEAR_SUBJECTS, nearIds, SECOND, UNKNOWN_IDS } from '../kit/probes.js';
import { inWaves, settle, throughFailure } from '../kit/schedules.js';
import type { Reads } from '../kit/two-instances.js';
import { walk } from '../kit/walk.js';

/** An `AssuranceProvider`, with the registry whose sessions it knows. */
export interface AssuranceAdapters {
  /** Starts and ends the sessions. */
  readonly sessions: SessionRegistry;
  /** The provider under test. */
  readonly assurance: AssuranceProvider;
}

export const ASSURANCE_READS: Reads<AssuranceProvider> = { currentAal: 'value', supports: 'value' };

/**
 * Returns the conformance checks for an `AssuranceProvider`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function assuranceProviderChecks<Adapters extends AssuranceAdapters>(
  harness: SessionHarness<Adapters> & BreakableHarness<Adapters>,
): readonly Check[] {
  const check = checksOnSessions(
    harness,
    nothing,
    ({ sessions, assurance }, capped) => ({
      sessions: capped(sessions),
      assurance,
    }),
    ASSURANCE_READS,
  );
  return [
    check(
      'ASSURANCE-1',
      'each session of a subject has its own level',
      async ({ sessions, assurance }, { maxSessions }) => {
        const started: { aal: Aal; session: SessionRef }[] = [];
        for (const level of [Aal.AAL2, Aal.AAL3, Aal.AAL1]) {
          started.push({ aal: level, session: await start(sessions, { aal: level }) });
          for (const { aal, session } of started.slice(-maxSessions)) {
            await sessions.touch(session);
            expectSame(
              `the level of a session started at ${aal}`,
              await assurance.currentAal(ADA, session),
              aal,
            );
          }
        }
      },
    ),
    check(
      'ASSURANCE-1',
      'asking for the level is no activity, and does not wear it down',
      async ({ sessions, assurance }, { clock }) => {
        const session = await start(sessions, { aal: Aal.AAL2, idleTimeout: 60 });
        clock.advance(40 * SECOND);
        for (const time of ['first', 'second'])
          expectSame(`the ${time} answer`, await assurance.currentAal(ADA, session), Aal.AAL2);
        await expectDeathIn(sessions, session, clock, 20, 'the idle timeout, after only currentAal');
      },
    ),
    check(
      'ASSURANCE-2',
      'a session is AAL1 from the moment it ends, however it does',
      ({ sessions, assurance }, context) =>
        eachEnding(
          sessions,
          context,
          async ({ session, how, end }) => {
            expectSame(
              'the level of a session in its last moment',
              await assurance.currentAal(ADA, session),
              Aal.AAL2,
            );
            await end();
            expectSame(`the level ${how}`, await assurance.currentAal(ADA, session), Aal.AAL1);
          },
          { aal: Aal.AAL2 },
        ),
    ),
    check(
      'ASSURANCE-2',
      'an unknown session is AAL1, even one that nearly matches',
      async ({ sessions, assurance }) => {
        const { id } = await start(sessions, { aal: Aal.AAL2 });
        for (const unknown of [...UNKNOWN_IDS, ...nearIds(id)])
          expectSame(
            'the level of an unknown session',
            await assurance.currentAal(ADA, new SessionRef(unknown)),
            Aal.AAL1,
          );
      },
    ),
    check(
      'ASSURANCE-3',
      'a session gives its level to no subject that nearly matches',
      large(async ({ sessions, assurance }) => {
        for (const owner of NEAR_SUBJECTS) {
          const session = await start(sessions, { aal: Aal.AAL2 }, owner);
          await inWaves([owner, ...NEAR_SUBJECTS], async (subject) => {
            const what = `currentAal for "${String(subject)}" in a session of "${String(owner)}"`;
            expectSame(
              what,
              await assurance.currentAal(subject, session),
              subject === owner ? Aal.AAL2 : Aal.AAL1,
            );
          });
        }
      }),
    ),
    check(
      'ASSURANCE-2',
      'through 300 random moves, each session has its level until it dies',
      large(async ({ sessions, assurance }, context) => {
        const { dice, moves, recent, isLive } = await sessionWalk(sessions, context);
        const compare = async (one: Modelled): Promise<void> =>
          expectSame(
            `currentAal for ${one.name}`,
            await assurance.currentAal(one.subject, one.session),
            isLive(one) ? one.meta.aal : Aal.AAL1,
          );
        await walk(dice, 300, moves, () => Promise.all(recent().map(compare)));
      }),
    ),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, nothing)(
        'ASSURANCE-2',
        'a failure in the middle of a call gives a revoked session no level',
        async ({ sessions, assurance }, { created }) => {
          const revoked = await revokedSessions(sessions, { aal: Aal.AAL2 });
          await throughFailure(
            () => breakBackend(created),
            ...revoked.map(({ session, how }) => async () => {
              const aal = await settle(() => assurance.currentAal(ADA, session));
              expectSame(`currentAal ${how}, as the store failed,`, aal ?? Aal.AAL1, Aal.AAL1);
            }),
          );
        },
      ),
    ),
    check('ASSURANCE-4', 'supports answers with a boolean', async ({ assurance }) => {
      for (const aal of Object.values(Aal))
        expectSame(`the type of supports("${aal}")`, typeof (await assurance.supports(aal)), 'boolean');
    }),
  ];
}
