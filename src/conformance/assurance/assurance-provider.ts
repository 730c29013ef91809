import { Aal, type AssuranceProvider, type SessionRegistry } from '../../contracts/index.js';
import { deadSessions, start } from '../identity/session-probes.js';
import { checksOn, nothing, type Check, type Harness } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { ADA, NEAR_SUBJECTS } from '../kit/probes.js';

/** An `AssuranceProvider`, with the registry whose sessions it knows. */
export interface AssuranceAdapters {
  /** Starts and ends the sessions. */
  readonly sessions: SessionRegistry;
  /** Tells their level. */
  readonly assurance: AssuranceProvider;
}

/** The checks of an `AssuranceProvider`. */
export function assuranceProviderChecks<Adapters extends AssuranceAdapters>(
  harness: Harness<Adapters>,
): readonly Check[] {
  const check = checksOn(harness, nothing);
  return [
    check('ASSURANCE-1', 'each session of a subject has its own level', async ({ sessions, assurance }) => {
      const levels = [Aal.AAL2, Aal.AAL3, Aal.AAL1];
      const started = await Promise.all(
        levels.map(async (aal) => ({ aal, session: await start(sessions, { aal }) })),
      );
      for (const { aal, session } of started) {
        await sessions.touch(session);
        expectSame(`the level of a session started at ${aal}`, await assurance.currentAal(ADA, session), aal);
      }
    }),
    check(
      'ASSURANCE-2',
      'a session is AAL1 from the moment it dies',
      async ({ sessions, assurance }, { clock }) => {
        const dead = await deadSessions(sessions, clock, { aal: Aal.AAL2 }, async (session) => {
          expectSame(
            'the level of a session in its last moment',
            await assurance.currentAal(ADA, session),
            Aal.AAL2,
          );
        });
        for (const [how, session] of dead)
          expectSame(`the level of ${how}`, await assurance.currentAal(ADA, session), Aal.AAL1);
      },
    ),
    check(
      'ASSURANCE-3',
      'a session gives its level to no subject that nearly matches',
      async ({ sessions, assurance }) => {
        for (const owner of NEAR_SUBJECTS) {
          const session = await start(sessions, { aal: Aal.AAL2 }, owner);
          for (const subject of NEAR_SUBJECTS) {
            const what = `the level of "${String(subject)}" in a session of "${String(owner)}"`;
            expectSame(
              what,
              await assurance.currentAal(subject, session),
              subject === owner ? Aal.AAL2 : Aal.AAL1,
            );
          }
        }
      },
    ),
    check('ASSURANCE-4', 'supports answers with a boolean', async ({ assurance }) => {
      for (const aal of Object.values(Aal))
        expectSame(`the type of supports("${aal}")`, typeof (await assurance.supports(aal)), 'boolean');
    }),
  ];
}
