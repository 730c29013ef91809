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
  /** This service. It is the default `aud`, and `parse` takes no token for another. With none, it takes only tokens with no `aud`. */
  readonly audience?: string;
  readonly clock?: Clock;
}

export interface JoseSigner extends TokenSigner {
  /** Stops trusting a key that leaked, and with it every token that it signed. Other services follow when they reload `jwks`. */
  readonly withdraw: (kid: string) => Promise<void>;
}

const alg = 'ES256';

/** The keys live in this process. With several processes, load them from a shared store instead. */
export async function joseSigner({ issuer, audience, clock = Date }: JoseOptions): Promise<JoseSigner> {
  let published: PublicJwk[] = [];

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
      return new SignJWT({
        ...(audience && { aud: audience }),
        ...claims,
        iss: issuer,
        iat,
        exp: iat + ttlSeconds,
        jti: crypto.randomUUID(),
      })
        .setProtectedHeader({ alg, kid: active.kid, typ: 'JWT' })
        .sign(active.privateKey);
    },
    async parse(jwt) {
      const rules = {
        issuer,
        ...(audience && { audience }),
        algorithms: [alg],
        requiredClaims: ['exp'],
        currentDate: new Date(clock.now()),
      };
      const { payload } = await jwtVerify(jwt, createLocalJWKSet({ keys: published }), rules);
      if (!audience && payload.aud !== undefined) throw new Error('the token is for another service');
      return payload;
    },
    jwks: async () => [...published],
    rotate: async () => (active = await newKey()).kid,
    async withdraw(kid) {
      if (!published.some((key) => key.kid === kid)) throw new Error(`no published key has the kid ${kid}`);
      published = published.filter((key) => key.kid !== kid);
      if (active.kid === kid) active = await newKey();
    },
    verificationPem: () => exportSPKI(active.publicKey),
  };
}
