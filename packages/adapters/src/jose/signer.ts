import { createPublicKey, randomUUID } from 'node:crypto';
import type { Clock, TokenSigner } from 'iam-contracts';
// By name, a function that an older version lacks would fail before the version is checked.
import * as jose from 'jose';
import { nullish } from 'valibot';
import {
  aPositiveInteger,
  aString,
  check,
  invalid,
  readOptions,
  SHARED,
  withFunctions,
  type Rules,
} from '../internal/options.js';
import { addKey, alg, publicJwkOf, readKeys, type SigningKey, type SigningKeyStore } from './key-store.js';

/** The options of {@link joseSigner}. */
export interface JoseOptions {
  /** The `iss` that `issue` writes, and that `parse` requires. */
  readonly issuer: string;
  /**
   * This service's name. It is the default `aud`, and `parse` accepts no token for another. Without it, `parse`
   * accepts only tokens that have no `aud`.
   */
  readonly audience?: string | null | undefined;
  /** Stores the keys. The signer adds the first one if there is none. */
  readonly keys: SigningKeyStore;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
}

/**
 * What {@link joseSigner} returns.
 *
 * @sealed
 */
export interface JoseSigner extends TokenSigner {
  /**
   * Removes a key that has leaked or is no longer needed, so that no token it signed is accepted. Other services
   * follow when they reload `jwks`. It rejects with a `ContractError` if no key has this id.
   */
  readonly withdraw: (kid: string) => Promise<void>;
}

const RULES: Rules<JoseOptions> = {
  issuer: aString,
  audience: nullish(aString),
  keys: withFunctions('list', 'add', 'remove'),
  clock: SHARED.clock,
};

/**
 * Returns a `TokenSigner` that signs with ES256. It reads the keys on every call, so a rotation or a withdrawal
 * applies to all processes at once. It rejects with a `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const signer = await joseSigner({ issuer: 'https://iam.example.com', audience: 'shop', keys: keyStore });
 * ```
 */
export async function joseSigner(options: JoseOptions): Promise<JoseSigner> {
  const { issuer, audience, keys, clock = Date } = readOptions(options, RULES);
  const jwks: JoseSigner['jwks'] = async () => (await readKeys(keys)).map(publicJwkOf);

  async function newest(): Promise<SigningKey> {
    const key = (await readKeys(keys)).at(-1);
    if (key === undefined) throw new Error('keys.list: the store has no key, although one was added');
    return key;
  }

  if ((await readKeys(keys)).length === 0) await addKey(keys, []);
  return {
    async issue(claims, ttlSeconds) {
      check(aPositiveInteger, ttlSeconds, 'ttlSeconds');
      const { kid, jwk } = await newest();
      const iat = Math.floor(clock.now() / 1000);
      const ours = { iss: issuer, iat, exp: iat + ttlSeconds, jti: randomUUID() };
      return new jose.SignJWT({
        ...claims,
        ...(audience && claims.aud === undefined && { aud: audience }),
        ...ours,
      })
        .setProtectedHeader({ alg, kid, typ: 'JWT' })
        .sign(await jose.importJWK(jwk, alg));
    },
    async parse(jwt) {
      const { payload } = await jose.jwtVerify(jwt, jose.createLocalJWKSet({ keys: [...(await jwks())] }), {
        issuer,
        ...(audience && { audience }),
        algorithms: [alg],
        requiredClaims: ['exp'],
        currentDate: new Date(clock.now()),
      });
      if (!audience && payload.aud !== undefined) throw new Error('the token is for another service');
      return payload;
    },
    jwks,
    rotate: async () => addKey(keys, await readKeys(keys)),
    async withdraw(kid) {
      const all = await readKeys(keys);
      if (!all.some((key) => key.kid === kid)) throw invalid(['kid'], 'expected the id of a published key');
      // Otherwise a retired key would sign again.
      if (all.at(-1)?.kid === kid) await addKey(keys, all);
      await keys.remove(kid);
    },
    verificationPem: async () =>
      createPublicKey({ key: { ...publicJwkOf(await newest()) }, format: 'jwk' })
        .export({
          type: 'spki',
          format: 'pem',
        })
        .toString(),
  };
}
