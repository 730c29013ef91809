import type { Clock, PublicJwk, TokenSigner } from 'iam-contracts';
import {
  calculateJwkThumbprint,
  createLocalJWKSet,
  exportJWK,
  exportSPKI,
  generateKeyPair,
  jwtVerify,
  SignJWT,
  type GenerateKeyPairResult,
} from 'jose';

export interface JoseOptions {
  /** Written as `iss`, and required by `parse`. */
  readonly issuer: string;
  readonly clock?: Clock;
}

const alg = 'ES256';

/** The keys live in this process. With several processes, load them from a shared store instead. */
export async function joseSigner({ issuer, clock = Date }: JoseOptions): Promise<TokenSigner> {
  const published: PublicJwk[] = [];

  async function newKey(): Promise<GenerateKeyPairResult & { kid: string }> {
    const pair = await generateKeyPair(alg);
    const jwk = await exportJWK(pair.publicKey);
    const kid = await calculateJwkThumbprint(jwk);
    published.push(Object.freeze({ ...jwk, kty: 'EC', kid, alg, use: 'sig' }));
    return { ...pair, kid };
  }
  let active = await newKey();

  return {
    async issue(claims, ttlSeconds) {
      if (!Number.isSafeInteger(ttlSeconds) || ttlSeconds < 1)
        throw new RangeError('ttlSeconds must be a whole number from 1');
      const iat = Math.floor(clock.now() / 1000);
      return new SignJWT({ ...claims, iss: issuer, iat, exp: iat + ttlSeconds, jti: crypto.randomUUID() })
        .setProtectedHeader({ alg, kid: active.kid, typ: 'JWT' })
        .sign(active.privateKey);
    },
    async parse(jwt) {
      const rules = {
        issuer,
        algorithms: [alg],
        requiredClaims: ['exp'],
        currentDate: new Date(clock.now()),
      };
      return (await jwtVerify(jwt, createLocalJWKSet({ keys: published }), rules)).payload;
    },
    jwks: async () => [...published],
    rotate: async () => (active = await newKey()).kid,
    verificationPem: () => exportSPKI(active.publicKey),
  };
}
