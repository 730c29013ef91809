import { createHash } from 'node:crypto';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { secondFactors, type SecondFactorsOptions } from 'iam-contracts-adapters/factors';
import { passkeyMethod, type FactorStore } from 'iam-contracts-adapters/passkey';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';

export const ORIGIN = 'https://shop.example';
export const time = { now: 0 };
export const clock = { now: () => time.now };

type Stores = Pick<SecondFactorsOptions, 'sessions' | 'challenges'> & { store: FactorStore };

/** The flows that wrote the login fixtures of 1.2.0, and today's second factors on the same methods. */
export function flowsOn({ store, ...stores }: Stores) {
  const cipher = webCryptoCipher(
    webCryptoKeyProvider(createHash('sha256').update('a key for fixtures').digest()),
  );
  const app = totpMethod({ store, issuer: 'Shop', cipher, clock });
  const passkey = passkeyMethod({ store, rpName: 'Shop', origin: ORIGIN, clock });
  return {
    app: createStepUpFlow({ ...stores, clock, method: 'totp', factor: app.factor }),
    passkey: createStepUpFlow({ ...stores, clock, method: 'passkey', factor: passkey.factor }),
    factors: secondFactors({ ...stores, clock, hasOtherFactor: null, methods: { totp: app, passkey } }),
  };
}
