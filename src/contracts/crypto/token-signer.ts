/** The claims of a JWT. */
export type TokenClaims = Readonly<Record<string, unknown>>;

/** A public key as a JWK (RFC 7517). */
export interface PublicJwk {
  /** The key type, such as `EC`. */
  readonly kty: string;
  /** The id that tokens signed with this key carry. */
  readonly kid: string;
  /** The other members, which depend on the key type. */
  readonly [member: string]: unknown;
}

/**
 * Issues and verifies JSON Web Tokens (JWTs) with an asymmetric key that can be rotated.
 *
 * @remarks
 * - TOKEN-1: A token keeps its claims, and gets `iat`, `exp`, a unique `jti` and a `kid` header.
 * - TOKEN-2: Parsing rejects a token at and after its `exp`.
 * - TOKEN-3: Parsing rejects an altered or unsigned token, and one that another key signed.
 * - TOKEN-4: After `rotate`, new tokens carry the new `kid` and older ones verify until they expire.
 * - TOKEN-5: `jwks` and `verificationPem` return the public keys that verify the signer's tokens, and no private key material.
 */
export interface TokenSigner {
  /** Signs a JWT that expires after `ttlSeconds`. The signer's `iat`, `exp` and `jti` replace any in `claims`. */
  readonly issue: (claims: TokenClaims, ttlSeconds: number) => Promise<string>;
  /**
   * Returns a token's claims, or rejects if its signature is wrong or it has expired. It need not check `aud`
   * or `iss`.
   */
  readonly parse: (jwt: string) => Promise<TokenClaims>;
  /** Returns the public keys that verify every token which has not expired. */
  readonly jwks: () => Promise<readonly PublicJwk[]>;
  /** Starts signing with a new key, and returns its `kid`. */
  readonly rotate: () => Promise<string>;
  /** Returns the active public key in PEM format. */
  readonly verificationPem: () => Promise<string>;
}
