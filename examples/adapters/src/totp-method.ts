import type { Clock, FactorVerifier } from 'iam-contracts';
import { generateSecret, generateURI } from 'otplib';
import type { FactorStore, Method } from './factor-store.js';
import { totpVerifier, type TotpOptions } from './totp-verifier.js';

/** An authenticator app. A subject's newest secret replaces the others. */
export function totpMethod(store: FactorStore, issuer: string, clock: Clock = Date): Method {
  const verifierOf = (secretOf: TotpOptions['secretOf']): FactorVerifier =>
    totpVerifier({ secretOf, claimStep: (subject, step) => store.advance(subject, 'totp', step), clock });

  return {
    factor: verifierOf(
      async (subject) =>
        (await store.list(subject)).filter((one) => one.method === 'totp').at(-1)?.secret ?? null,
    ),
    enrolment: {
      async begin(subject) {
        const secret = generateSecret();
        const state = JSON.stringify([secret, (await store.list(subject)).length]);
        return { options: { secret, uri: generateURI({ issuer, label: subject.id, secret }) }, state };
      },
      async finish(subject, payload, state) {
        const [secret, known] = JSON.parse(state) as [string, number];
        return (
          (await verifierOf(async () => secret).verify(subject, payload)) &&
          store.add(subject, { method: 'totp', secret }, known)
        );
      },
    },
  };
}
