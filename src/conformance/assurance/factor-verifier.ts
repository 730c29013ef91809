import type { Clock, FactorPayload, FactorVerifier, SubjectRef } from '../../contracts/index.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { checksOn, checksOnBoth, ifBreakable, large, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { expectSame, expectThat } from '../kit/expect.js';
import { lacks, type BreakableHarness, type StatefulHarness } from '../kit/harness.js';
import { ADA, BOB, NEAR_SUBJECTS, SECOND } from '../kit/probes.js';
import { breakUnder, RACES, settle } from '../kit/schedules.js';
import { ALTERATIONS, damaged, malformed, respelled, withEachText, wrapped } from './payloads.js';

/** The harness of a `FactorVerifier`. */
export interface FactorVerifierHarness<Adapter> extends StatefulHarness<Adapter>, BreakableHarness<Adapter> {
  /**
   * Returns a proof that is valid now, as the subject's device would produce it. It must enrol the subject
   * first if they are not enrolled yet.
   */
  readonly prove: (
    verifier: Adapter,
    subject: SubjectRef,
    clock: Clock,
  ) => FactorPayload | Promise<FactorPayload>;
  /**
   * For time-based codes, the milliseconds between one code and the next, such as 30,000 for TOTP. Setting it
   * turns on two checks: a code is rejected 100 steps later, and using a newer code invalidates an older one.
   * Between proofs, the checks move the clock by this much, or by 30 seconds if it is not set.
   */
  readonly timeStepMs?: number | undefined;
}

/**
 * Returns the conformance checks for a `FactorVerifier`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function factorVerifierChecks<Adapter extends FactorVerifier>(
  harness: FactorVerifierHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(readAdapter(harness, 'prove', 'harness'), nothing, {});
  const step = harness.timeStepMs ?? 30 * SECOND;
  const notTimeBased = lacks(harness, 'timeStepMs');
  return [
    check('FACTOR-1', 'each subject’s new proof is accepted', async (verifier, { clock, created }) => {
      for (const round of ['first', 'second']) {
        for (const subject of NEAR_SUBJECTS) {
          const proof = await harness.prove(created, subject, clock);
          expectSame(
            `verify for the ${round} proof of "${String(subject)}"`,
            await verifier.verify(subject, proof),
            true,
          );
        }
        clock.advance(step);
      }
    }),
    check('FACTOR-1', 'another subject’s proof is refused', async (verifier, { clock, created }) => {
      const proof = await harness.prove(created, ADA, clock);
      expectSame('verify for a subject that is not enrolled', await verifier.verify(BOB, proof), false);
      for (const subject of NEAR_SUBJECTS.filter((other) => other !== ADA)) {
        await harness.prove(created, subject, clock);
        expectSame(
          `verify for "${String(subject)}" with a proof of "${String(ADA)}"`,
          await verifier.verify(subject, proof),
          false,
        );
      }
    }),
    check(
      'FACTOR-1',
      'of calls at one moment, each is judged on its own subject and proof',
      async (verifier, { clock, created }) => {
        const [hers, his] = [
          await harness.prove(created, ADA, clock),
          await harness.prove(created, BOB, clock),
        ];
        const calls = [
          [ADA, hers],
          [BOB, his],
          [ADA, his],
          [BOB, hers],
        ] as const;
        const results = await Promise.all(calls.map(([subject, proof]) => verifier.verify(subject, proof)));
        expectSame('verify for two subjects with each other’s proofs', results.slice(2), [false, false]);
      },
    ),
    check('FACTOR-1', 'an altered proof is refused', async (verifier, { clock, created }) => {
      for (const alter of ALTERATIONS) {
        const proof = await harness.prove(created, ADA, clock);
        expectSame(
          'verify for an altered proof',
          await verifier.verify(ADA, withEachText(proof, alter)),
          false,
        );
        // Spent, so that no later alteration can hit on it.
        await verifier.verify(ADA, proof);
        clock.advance(step);
      }
    }),
    check(
      'FACTOR-1',
      'a time-based code is refused 100 steps later',
      async (verifier, { clock, created }) => {
        const proof = await harness.prove(created, ADA, clock);
        clock.advance(100 * step);
        expectSame('verify for a stale code', await verifier.verify(ADA, proof), false);
      },
      notTimeBased,
    ),
    check('FACTOR-2', 'a proof works once', async (verifier, { clock, created }) => {
      const proof = await harness.prove(created, ADA, clock);
      expectSame('the first verify', await verifier.verify(ADA, proof), true);
      await verifier.verify(BOB, await harness.prove(created, BOB, clock));
      for (const pause of [0, step]) {
        clock.advance(pause);
        expectSame(`verify for a replay after ${pause} ms`, await verifier.verify(ADA, { ...proof }), false);
      }
      await verifier.verify(ADA, await harness.prove(created, ADA, clock));
      expectSame('verify for a replay after a newer proof', await verifier.verify(ADA, proof), false);
    }),
    check('FACTOR-2', 'a used proof fails in any other spelling', async (verifier, { clock, created }) => {
      const proof = await harness.prove(created, ADA, clock);
      expectSame('the first verify', await verifier.verify(ADA, proof), true);
      for (const payload of respelled(proof))
        expectSame(
          'verify for a replay in another spelling',
          (await settle(() => verifier.verify(ADA, payload))) ?? false,
          false,
        );
    }),
    check(
      'FACTOR-2',
      'a proof that came early or late is not taken again, at any later time',
      async (verifier, { clock, created }) => {
        for (const [index, subject] of NEAR_SUBJECTS.slice(0, 4).entries()) {
          // The subject's device is two steps slow, one step slow, right, or one step fast.
          const device = clock.now() + 2 * step;
          const proof = await harness.prove(created, subject, { now: () => device });
          clock.advance((4 - index) * step);
          let uses = 0;
          for (const pause of [0, 0, step, step, step, step, 10 * step, 3000 * step]) {
            clock.advance(pause);
            if (await verifier.verify(subject, proof)) uses++;
          }
          expectThat(uses <= 1, `verify to accept ${sketch(proof)} once at most`, `${uses} successes`);
        }
      },
    ),
    check(
      'FACTOR-2',
      'of two uses that race, one succeeds',
      large(async (verifier, { clock, created }) => {
        for (const race of RACES) {
          const proof = await harness.prove(created, ADA, clock);
          const results: boolean[] = [];
          const call = async (): Promise<unknown> => results.push(await verifier.verify(ADA, proof));
          await race(call, call);
          expectSame(`the results of two calls of verify with ${sketch(proof)}`, results.sort(), [
            false,
            true,
          ]);
          clock.advance(step);
        }
      }),
    ),
    check(
      'FACTOR-2',
      'a proof that races an older one stays spent',
      large(async (verifier, { clock, created }) => {
        for (const race of RACES) {
          const older = await harness.prove(created, ADA, clock);
          clock.advance(step);
          const newer = await harness.prove(created, ADA, clock);
          const results: boolean[] = [];
          const useNewer = async (): Promise<unknown> => results.push(await verifier.verify(ADA, newer));
          await race(() => verifier.verify(ADA, older), useNewer);
          await useNewer();
          expectThat(
            results.includes(false),
            `verify to accept ${sketch(newer)} once at most`,
            'two successes',
          );
          clock.advance(step);
        }
      }),
    ),
    check(
      'FACTOR-2',
      'a time-based code spends the one before it',
      async (verifier, { clock, created }) => {
        const previous = await harness.prove(created, ADA, clock);
        clock.advance(step);
        expectSame(
          'verify for the current code',
          await verifier.verify(ADA, await harness.prove(created, ADA, clock)),
          true,
        );
        expectSame("verify for the previous step's code", await verifier.verify(ADA, previous), false);
      },
      notTimeBased,
    ),
    ...ifBreakable(harness, (breakBackend) =>
      checksOn(harness, nothing)(
        'FACTOR-2',
        'a failure in the middle of a call lets no proof work twice',
        async (verifier, { clock, created }) => {
          const proof = await harness.prove(created, ADA, clock);
          expectSame('the first verify', await verifier.verify(ADA, proof), true);
          const replays = await breakUnder(
            () => breakBackend(created),
            () => verifier.verify(ADA, proof),
          );
          for (const result of replays)
            expectSame(`verify for a replay of ${sketch(proof)}, as the store failed,`, result, false);
        },
      ),
    ),
    check('FACTOR-3', 'a right proof inside arrays is malformed', async (verifier, { clock, created }) => {
      for (const depth of [1, 2] as const) {
        const payload = wrapped(await harness.prove(created, ADA, clock), depth);
        expectSame('verify for a proof inside arrays', await verifier.verify(ADA, payload), false);
      }
    }),
    check('FACTOR-3', 'a malformed payload is false, and no error', async (verifier, { clock, created }) => {
      const proof = await harness.prove(created, ADA, clock);
      for (const payload of malformed(proof)) {
        for (const subject of [ADA, BOB])
          expectSame(`verify for ${JSON.stringify(payload)}`, await verifier.verify(subject, payload), false);
      }
      for (const payload of damaged(proof))
        expectSame(
          'the type of verify with one field wrong',
          typeof (await verifier.verify(ADA, payload)),
          'boolean',
        );
    }),
  ];
}
