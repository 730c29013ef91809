import {
  generateAuthenticationOptions,
  verifyAuthenticationResponse,
  type AuthenticationResponseJSON,
} from '@simplewebauthn/server';
import { ContractError, type ChallengeFactor, type SubjectRef } from 'iam-contracts';
import { tell, type OnError } from './on-error.js';

/** What a registration gave. Both are base64url. */
export interface Passkey {
  readonly id: string;
  readonly publicKey: string;
}

export interface PasskeyOptions {
  /** Where the browser sees your pages, such as `https://shop.example`. Passkeys are bound to its host. */
  readonly origin: string;
  readonly passkeysOf: (subject: SubjectRef) => Promise<readonly Passkey[]>;
  /**
   * Notes a passkey's signature count, and says whether it is higher than the last; if not, the key may have been cloned.
   * It must be atomic. A synced passkey always counts 0, so 0 after 0 is `true` too.
   */
  readonly claimCount: (subject: SubjectRef, passkeyId: string, count: number) => Promise<boolean>;
  /** Hears why the library refused an answer. A wrong `origin` or a damaged key looks like any wrong answer. */
  readonly onError?: OnError | undefined;
}

/** Takes the `toJSON()` of what `navigator.credentials.get` gives for the options. */
export function passkeyFactor({ origin, passkeysOf, claimCount, onError }: PasskeyOptions): ChallengeFactor {
  const rpID = new URL(origin).hostname;
  return {
    async begin(subject) {
      const allowCredentials = (await passkeysOf(subject)).map(({ id }) => ({ id }));
      if (allowCredentials.length === 0) throw new ContractError('unsupported', 'the subject has no passkey');
      const options = await generateAuthenticationOptions({
        rpID,
        allowCredentials,
        userVerification: 'required',
      });
      return { options, state: options.challenge };
    },
    async finish(subject, payload, state) {
      const passkey = (await passkeysOf(subject)).find(
        ({ id }) => id === (payload as typeof payload | null)?.id,
      );
      if (passkey === undefined) return false;
      // The library checks the payload's shape too, and throws on any wrong answer.
      const result = await verifyAuthenticationResponse({
        response: payload as unknown as AuthenticationResponseJSON,
        expectedChallenge: state,
        expectedOrigin: origin,
        expectedRPID: rpID,
        requireUserVerification: true,
        credential: {
          id: passkey.id,
          publicKey: new Uint8Array(Buffer.from(passkey.publicKey, 'base64url')),
          counter: 0,
        },
      }).catch((error: unknown) => (tell(onError, error), null));
      return (
        result?.verified === true && claimCount(subject, passkey.id, result.authenticationInfo.newCounter)
      );
    },
  };
}
