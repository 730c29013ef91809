import {
  generateRegistrationOptions,
  verifyRegistrationResponse,
  type RegistrationResponseJSON,
} from '@simplewebauthn/server';
import type { FactorStore, Method } from './factor-store.js';
import { tell, type OnError } from './on-error.js';
import { passkeyFactor } from './passkey-factor.js';

/** Passkeys for the site at `origin`. An enrolment takes the `toJSON()` of what `navigator.credentials.create` gives. */
export function passkeyMethod(store: FactorStore, rpName: string, origin: string, onError?: OnError): Method {
  const rpID = new URL(origin).hostname;
  return {
    factor: passkeyFactor({
      origin,
      onError,
      passkeysOf: async (subject) => (await store.list(subject)).filter((one) => one.method === 'passkey'),
      claimCount: (subject, id, count) => store.advance(subject, `passkey ${id}`, count),
    }),
    enrolment: {
      async begin(subject) {
        const held = await store.list(subject);
        const options = await generateRegistrationOptions({
          rpID,
          rpName,
          userName: subject.id,
          excludeCredentials: held.filter((one) => one.method === 'passkey').map(({ id }) => ({ id })),
          authenticatorSelection: { userVerification: 'required' },
        });
        return { options, state: JSON.stringify([options.challenge, held.length]) };
      },
      async finish(subject, payload, state) {
        const [expectedChallenge, known] = JSON.parse(state) as [string, number];
        // The library checks the payload's shape too, and throws on any wrong answer.
        const result = await verifyRegistrationResponse({
          response: payload as unknown as RegistrationResponseJSON,
          expectedChallenge,
          expectedOrigin: origin,
          expectedRPID: rpID,
          requireUserVerification: true,
        }).catch((error: unknown) => (tell(onError, error), null));
        if (result?.verified !== true) return false;
        const { id, publicKey } = result.registrationInfo.credential;
        return store.add(
          subject,
          { method: 'passkey', id, publicKey: Buffer.from(publicKey).toString('base64url') },
          known,
        );
      },
    },
  };
}
