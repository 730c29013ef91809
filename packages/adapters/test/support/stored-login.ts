import { createHash } from 'node:crypto';
import { createStepUpFlow, type CreateStepUpFlowOptions } from 'iam-contracts/step-up';
import { passkeyMethod, type FactorStore } from 'iam-contracts-adapters/passkey';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';

export const ORIGIN = 'https://shop.example';
export const time = { now: 0 };
export const clock = { now: () => time.now };

type Stores = Pick<CreateStepUpFlowOptions, 'sessions' | 'challenges'> & { store: FactorStore };

/** The flows that wrote the login fixtures of 1.2.0. */
export function flowsOn({ store, ...stores }: Stores) {
  const cipher = webCryptoCipher(
    webCryptoKeyProvider(createHash('sha256').update('a key for fixtures').digest()),
  );
  const app = totpMethod({ store, issuer: 'Shop', cipher, clock });
  const passkey = passkeyMethod({ store, rpName: 'Shop', origin: ORIGIN, clock });
  return {
    app: createStepUpFlow({ ...stores, clock, method: 'totp', factor: app.factor }),
    passkey: createStepUpFlow({ ...stores, clock, method: 'passkey', factor: passkey.factor }),
    newApp: app.enrolmentFlow(stores),
    newPasskey: passkey.enrolmentFlow(stores),
  };
}
