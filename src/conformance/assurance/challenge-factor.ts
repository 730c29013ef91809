import {
  StepUpPurpose,
  type ChallengeFactor,
  type FactorPayload,
  type SubjectRef,
} from '../../contracts/index.js';
import { kindOf } from '../../internal/errors/describe.js';
import { readAdapter } from '../../internal/values/read-adapter.js';
import { isPlainObject } from '../../internal/values/read-container.js';
import { isContainer } from '../../internal/values/same-json.js';
import { checksOnBoth, nothing, type Check } from '../kit/check.js';
import { sketch } from '../kit/describe.js';
import { spellings } from '../kit/encoding.js';
import { expectDistinct, expectRejection, expectSame, expectThat } from '../kit/expect.js';
import type { StatefulHarness } from '../kit/harness.js';
import { ADA, BOB, NEAR_SUBJECTS, stored } from '../kit/probes.js';
import { together } from '../kit/schedules.js';
import { ALTERATIONS, damaged, filled, malformed, mixed, withEachText, wrapped } from './payloads.js';

/** The harness of a `ChallengeFactor`. */
export interface ChallengeFactorHarness<Adapter> extends StatefulHarness<Adapter> {
  /** Enrols the subject, with a device or an address of their own. It is called once for each subject. */
  readonly enrol: (factor: Adapter, subject: SubjectRef) => unknown;
  /**
   * Returns the answer that the subject would give to these `options`. For a code that was sent to them,
   * return the most recent one.
   */
  readonly prove: (
    factor: Adapter,
    subject: SubjectRef,
    options: object,
  ) => FactorPayload | Promise<FactorPayload>;
}

const PURPOSE = new StepUpPurpose({ action: 'orders.refund' });
const OTHERS = NEAR_SUBJECTS.filter((other) => other !== ADA);

/**
 * Returns the conformance checks for a `ChallengeFactor`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function challengeFactorChecks<Adapter extends ChallengeFactor>(
  harness: ChallengeFactorHarness<Adapter>,
): readonly Check[] {
  const check = checksOnBoth(
    readAdapter(readAdapter(harness, 'enrol', 'harness'), 'prove', 'harness'),
    nothing,
    {},
  );

  async function enrol(factor: Adapter, ...subjects: SubjectRef[]): Promise<void> {
    for (const subject of subjects) await harness.enrol(factor, subject);
  }

  /** A new challenge and its right answer. A factor may spend a state on any answer, so each probe takes its own. */
  async function round(
    factor: Adapter,
    created: Adapter,
    subject = ADA,
  ): Promise<Begun & { proof: FactorPayload }> {
    const begun = await begin(factor, subject);
    return { ...begun, proof: await harness.prove(created, subject, begun.options) };
  }

  return [
    check('CHALLENGEFACTOR-1', 'each challenge has a state of its own', async (factor, { created }) => {
      await enrol(created, ADA);
      const begun = [
        await begin(factor, ADA),
        await begin(factor, ADA),
        ...(await together(3, () => begin(factor, ADA))),
      ];
      expectDistinct(
        'the states that begin returned',
        begun.map(({ state }) => state),
      );
    }),
    check(
      'CHALLENGEFACTOR-2',
      'a subject who is not enrolled gets no challenge',
      async (factor, { created }) => {
        await enrol(created, ADA);
        for (const other of OTHERS)
          await expectRejection(
            `begin for "${String(other)}"`,
            () => factor.begin(other, PURPOSE),
            'unsupported',
          );
      },
    ),
    check(
      'CHALLENGEFACTOR-3',
      'each subject’s answer is accepted, while others have challenges open',
      async (factor, { created }) => {
        await enrol(created, ...NEAR_SUBJECTS);
        for (const time of ['first', 'second']) {
          const open = await Promise.all(
            NEAR_SUBJECTS.map(async (subject) => ({ subject, ...(await round(factor, created, subject)) })),
          );
          for (const { subject, proof, state } of open)
            expectSame(
              `finish for the ${time} answer of "${String(subject)}"`,
              await factor.finish(subject, proof, state),
              true,
            );
        }
      },
    ),
    check('CHALLENGEFACTOR-3', 'an answer to one challenge fails on another', async (factor, { created }) => {
      await enrol(created, ADA);
      for (const order of ['a newer', 'an older']) {
        const [older, newer] = [await round(factor, created), await round(factor, created)];
        const [{ proof }, { state }] = order === 'a newer' ? [older, newer] : [newer, older];
        expectSame(`finish on ${order} state`, await factor.finish(ADA, proof, state), false);
      }
    }),
    check(
      'CHALLENGEFACTOR-3',
      'another subject cannot answer, nor use the answer',
      async (factor, { created }) => {
        await enrol(created, ...NEAR_SUBJECTS);
        for (const other of OTHERS) {
          const older = await round(factor, created);
          await begin(factor, other);
          const { options, state } = await begin(factor, ADA);
          const theirs = await harness.prove(created, other, options);
          // A field that names the user, and is not signed, proves nothing.
          for (const payload of [theirs, ...mixed(theirs, older.proof)])
            expectSame(
              `finish with an answer of "${String(other)}"`,
              await factor.finish(ADA, payload, state),
              false,
            );
          const own = await round(factor, created);
          expectSame(
            `finish for "${String(other)}" with another's answer`,
            await factor.finish(other, own.proof, own.state),
            false,
          );
        }
      },
    ),
    check(
      'CHALLENGEFACTOR-3',
      'a wrong answer does not share the success of a right one that it races',
      async (factor, { created }) => {
        await enrol(created, ADA);
        const [older, { proof, state }] = [await round(factor, created), await round(factor, created)];
        const calls = [
          [proof, state],
          [older.proof, state],
          [proof, older.state],
        ] as const;
        const results = await Promise.all(calls.map((call) => factor.finish(ADA, ...call)));
        expectSame(
          'finish for an older answer, and on an older state, beside the right call,',
          results.slice(1),
          [false, false],
        );
      },
    ),
    check('CHALLENGEFACTOR-3', 'an altered answer is refused', async (factor, { created }) => {
      await enrol(created, ADA);
      for (const alter of ALTERATIONS) {
        const { proof, state } = await round(factor, created);
        expectSame(
          'finish for an altered answer',
          await factor.finish(ADA, withEachText(proof, alter), state),
          false,
        );
      }
    }),
    check(
      'CHALLENGEFACTOR-4',
      'a client cannot answer from the options alone',
      async (factor, { created }) => {
        await enrol(created, ADA);
        const { options, state, proof } = await round(factor, created);
        const sent = JSON.stringify(options);
        const isShown = (part: unknown): boolean =>
          spellings(String(part)).some((text) => sent.includes(text));
        expectThat(
          !scalarsOf(proof).every(isShown),
          'begin to return options that hide the answer',
          `${sketch(options)}, which hold all of ${sketch(proof)}`,
        );
        for (const payload of [{ ...options }, ...scalarsOf(options).map((part) => filled(proof, part))])
          expectSame('finish for a part of the options', await factor.finish(ADA, payload, state), false);
      },
    ),
    check('CHALLENGEFACTOR-5', 'a right answer inside arrays is malformed', async (factor, { created }) => {
      await enrol(created, ADA);
      for (const depth of [1, 2] as const) {
        const { proof, state } = await round(factor, created);
        expectSame(
          'finish for an answer inside arrays',
          await factor.finish(ADA, wrapped(proof, depth), state),
          false,
        );
      }
    }),
    check('CHALLENGEFACTOR-5', 'a malformed payload is false, and no error', async (factor, { created }) => {
      await enrol(created, ADA);
      const first = await round(factor, created);
      for (const payload of damaged(first.proof))
        expectSame(
          'the type of finish with one field wrong',
          typeof (await factor.finish(ADA, payload, first.state)),
          'boolean',
        );
      for (const payload of malformed(first.proof)) {
        const { state } = await begin(factor, ADA);
        for (const subject of [ADA, BOB])
          expectSame(
            `finish for ${JSON.stringify(payload)}`,
            await factor.finish(subject, payload, state),
            false,
          );
      }
    }),
  ];
}

type Begun = Awaited<ReturnType<ChallengeFactor['begin']>>;

/** Gives the options as a client gets them. */
async function begin(factor: ChallengeFactor, subject: SubjectRef): Promise<Begun> {
  const { options, state }: Record<keyof Begun, unknown> = await factor.begin(subject, PURPOSE);
  const sent: unknown = stored([options])[0];
  expectThat(isPlainObject(sent), 'options that JSON writes as an object', kindOf(sent));
  expectThat(typeof state === 'string', 'begin to return a state that is a string', kindOf(state));
  return { options: sent, state };
}

function scalarsOf(json: unknown): unknown[] {
  return isContainer(json) ? Object.values(json).flatMap(scalarsOf) : [json];
}
