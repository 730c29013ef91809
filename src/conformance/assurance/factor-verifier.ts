import type { Clock, FactorPayload, FactorVerifier, SubjectRef } from '../../contracts/index.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { checksOn, lacks, nothing, type Check, type Harness } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { ADA, BOB, NEAR_SUBJECTS, RACES, SECOND } from '../kit/probes.js';
import { ALTERATIONS, malformed, withEachText } from './payloads.js';

/** The harness of a `FactorVerifier`. */
export interface FactorVerifierHarness<Adapter> extends Harness<Adapter> {
  /** Makes a proof that is valid now, as the subject's device would. It enrols the subject first, if need be. */
  readonly prove: (
    verifier: Adapter,
    subject: SubjectRef,
    clock: Clock,
  ) => FactorPayload | Promise<FactorPayload>;
  /** For time-based codes: how often a new one appears, such as 30,000 for TOTP. */
  readonly timeStepMs?: number | undefined;
}

/** The checks of a `FactorVerifier`. */
export function factorVerifierChecks<Adapter extends FactorVerifier>(
  harness: FactorVerifierHarness<Adapter>,
): readonly Check[] {
  const check = checksOn(readAdapter(harness, 'prove', 'harness'), nothing);
  const step = harness.timeStepMs ?? 30 * SECOND;
  const notTimeBased = lacks(harness, 'timeStepMs');
  return [
    check('FACTOR-1', 'each subject’s new proof is accepted', async (verifier, { clock }) => {
      for (const round of ['first', 'second']) {
        for (const subject of NEAR_SUBJECTS) {
          const proof = await harness.prove(verifier, subject, clock);
          expectSame(
            `verify for the ${round} proof of "${String(subject)}"`,
            await verifier.verify(subject, proof),
            true,
          );
        }
        clock.advance(step);
      }
    }),
    check('FACTOR-1', 'another subject’s proof is refused', async (verifier, { clock }) => {
      const proof = await harness.prove(verifier, ADA, clock);
      expectSame('verify for a subject that is not enrolled', await verifier.verify(BOB, proof), false);
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA)) {
        await harness.prove(verifier, subject, clock);
        expectSame(
          `verify for "${String(subject)}" with a proof of "${String(ADA)}"`,
          await verifier.verify(subject, proof),
          false,
        );
      }
    }),
    check('FACTOR-1', 'an altered proof is refused', async (verifier, { clock }) => {
      for (const alter of ALTERATIONS) {
        const altered = withEachText(await harness.prove(verifier, ADA, clock), alter);
        expectSame('verify for an altered proof', await verifier.verify(ADA, altered), false);
      }
    }),
    check(
      'FACTOR-1',
      'a time-based code is refused 100 steps later',
      async (verifier, { clock }) => {
        const proof = await harness.prove(verifier, ADA, clock);
        clock.advance(100 * step);
        expectSame('verify for a stale code', await verifier.verify(ADA, proof), false);
      },
      notTimeBased,
    ),
    check('FACTOR-2', 'a proof works once', async (verifier, { clock }) => {
      const proof = await harness.prove(verifier, ADA, clock);
      expectSame('the first verify', await verifier.verify(ADA, proof), true);
      await verifier.verify(BOB, await harness.prove(verifier, BOB, clock));
      for (const pause of [0, step]) {
        clock.advance(pause);
        expectSame(`verify for a replay after ${pause} ms`, await verifier.verify(ADA, { ...proof }), false);
      }
      await verifier.verify(ADA, await harness.prove(verifier, ADA, clock));
      expectSame('verify for a replay after a newer proof', await verifier.verify(ADA, proof), false);
    }),
    check('FACTOR-2', 'of two uses that race, one succeeds', async (verifier, { clock }) => {
      for (const race of RACES) {
        const proof = await harness.prove(verifier, ADA, clock);
        const results: boolean[] = [];
        const call = async (): Promise<unknown> => results.push(await verifier.verify(ADA, proof));
        await race(call, call);
        expectSame('the results', results.sort(), [false, true]);
        clock.advance(step);
      }
    }),
    check(
      'FACTOR-2',
      'a time-based code spends the one before it',
      async (verifier, { clock }) => {
        const previous = await harness.prove(verifier, ADA, clock);
        clock.advance(step);
        expectSame(
          'verify for the current code',
          await verifier.verify(ADA, await harness.prove(verifier, ADA, clock)),
          true,
        );
        expectSame("verify for the previous step's code", await verifier.verify(ADA, previous), false);
      },
      notTimeBased,
    ),
    check('FACTOR-3', 'a malformed payload is false, and no error', async (verifier, { clock }) => {
      const proof = await harness.prove(verifier, ADA, clock);
      for (const payload of malformed(proof)) {
        for (const subject of [ADA, BOB])
          expectSame(`verify for ${JSON.stringify(payload)}`, await verifier.verify(subject, payload), false);
      }
    }),
  ];
}
