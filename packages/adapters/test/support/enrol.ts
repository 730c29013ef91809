import { randomBytes } from 'node:crypto';
import { StepUpPurpose, type ChallengeFactor, type FactorPayload, type SubjectRef } from 'iam-contracts';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';

export const newCipher = () => webCryptoCipher(webCryptoKeyProvider(randomBytes(32)));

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
