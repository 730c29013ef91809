import { randomBytes } from 'node:crypto';
import type { WrappedKey } from 'iam-contracts';
import {
  factorVerifierChecks,
  keyProviderChecks,
  secretCipherChecks,
  tokenSignerChecks,
} from 'iam-contracts/conformance';
import { joseSigner } from '../src/jose-signer.js';
import { webCryptoCipher, webCryptoKeyProvider } from '../src/webcrypto.js';
import { conforms, timeoutMs } from './support/conforms.js';
import { totp } from './support/totp.js';

const keys = () => webCryptoKeyProvider(randomBytes(32));

function cipher() {
  const scopes = new Map<string, WrappedKey>();
  return webCryptoCipher(keys(), {
    get: async (scope) => scopes.get(scope) ?? null,
    putIfAbsent: async (scope, key) => scopes.get(scope) ?? (scopes.set(scope, key), key),
    delete: async (scope) => void scopes.delete(scope),
  });
}

conforms(
  'FactorVerifier',
  'otplib',
  factorVerifierChecks({
    create: ({ clock }) => totp(clock),
    prove: (app, subject) => app.prove(subject),
    timeStepMs: 30_000,
    timeoutMs,
  }),
);
conforms(
  'TokenSigner',
  'jose',
  tokenSignerChecks({
    create: ({ clock }) => joseSigner({ issuer: 'https://iam.example', clock }),
    timeoutMs,
  }),
);
conforms('KeyProvider', 'WebCrypto', keyProviderChecks({ create: keys, timeoutMs }));
conforms('SecretCipher', 'WebCrypto', secretCipherChecks({ create: cipher, timeoutMs }));
