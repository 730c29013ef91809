import { randomBytes } from 'node:crypto';
import {
  SessionMeta,
  SessionRef,
  StepUpPurpose,
  type ChallengeFactor,
  type FactorPayload,
  type SubjectRef,
} from 'iam-contracts';
import { MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { secondFactors, type FactorMethod } from 'iam-contracts-adapters/factors';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';

export const newCipher = () => webCryptoCipher(webCryptoKeyProvider(randomBytes(32)));

/** Returns a method's factor, and its enrolment in the same shape, for a user who has just stepped up. An outage rejects. */
export function withEnrolment(method: FactorMethod) {
  const [sessions, challenges] = [new MemorySessionRegistry(), new MemoryChallengeStore()];
  let cause: unknown;
  const factors = secondFactors({
    sessions,
    challenges,
    hasOtherFactor: null,
    methods: { method },
    onError: (error) => (cause = error),
  });
  const enrolment: ChallengeFactor = {
    async begin(subject) {
      const session = await sessions.start(subject, new SessionMeta({ aal: 'aal2' }));
      const { challenge, reason } = await factors.beginEnrolment(session, { method: 'method' });
      if (challenge === null) throw Object.assign(new Error(String(reason)), { reason });
      return { options: challenge.options!, state: JSON.stringify([session, challenge.id]) };
    },
    async finish(_, payload, state) {
      const [id, challengeId] = JSON.parse(state);
      const { success, status } = await factors.completeEnrolment(new SessionRef(id), {
        method: 'method',
        challengeId,
        payload,
      });
      if (status === 503) throw cause;
      return success;
    },
  };
  return { factor: method.factor, enrolment, lastCause: () => String(cause) };
}

/** Begins a challenge, and returns it with a function that answers it. */
export async function begin(factor: unknown, subject: SubjectRef) {
  const { begin, finish } = factor as ChallengeFactor;
  const { options, state } = await begin(
    subject,
    new StepUpPurpose({ action: 'refund', requiredAal: 'aal1' }),
  );
  return {
    options: options as any,
    state,
    finish: (payload: FactorPayload) => finish(subject, payload, state),
  };
}

/** Begins a challenge, and returns whether the answer to it is accepted. */
export async function meet(
  factor: unknown,
  subject: SubjectRef,
  answer: (options: any) => FactorPayload | Promise<FactorPayload>,
) {
  const { options, finish } = await begin(factor, subject);
  return finish(await answer(options));
}
