import type { Principal, TokenClaims } from 'iam-contracts';
import * as jose from 'jose';
import { tell } from '../internal/on-error.js';
import { invalid, readOptions } from '../internal/options.js';
import { keySetOf, type KeySet, type PublicKey } from './key-set.js';
import { ASYMMETRIC, ISSUER_RULES, type TokenIssuer } from './token-issuer.js';

/** The limit of an authenticator's bearer token. */
const MAX_LENGTH = 32_768;
const SKEW_SECONDS = 30;

/**
 * Returns a function from an access token to its principal. Pass that to `createAuthenticator` as `verifyToken`. It returns
 * `null` for an invalid token, and rejects if the issuer's keys cannot be fetched.
 *
 * A token needs `exp`, and must have neither `cnf` nor an `iat` in the future. The clocks may differ by 30 seconds. The keys
 * are kept for ten minutes. For an unknown `kid`, and in an outage, they are fetched at most every 30 seconds.
 *
 * @throws A `ContractError` if the argument is malformed.
 *
 * @example
 * ```ts
 * const issuer = keycloakIssuer({ issuer: 'https://id.example.com/realms/shop', audience: 'shop-api', onInvalid: console.warn });
 * const verifyToken = tokenVerifier(issuer);
 * ```
 */
export function tokenVerifier(tokenIssuer: TokenIssuer): (token: string) => Promise<Principal | null> {
  const settings = readOptions(tokenIssuer, ISSUER_RULES);
  const { issuer, audience, keys, principalOf, clock = Date, onInvalid } = settings;
  const types = settings.types.map(mediaTypeOf);
  const algorithms = [...(settings.algorithms ?? ASYMMETRIC)];
  const keySets = new Map<unknown, KeySet>();

  function keySetFor(token: string): KeySet {
    const source = typeof keys === 'function' ? keys(ours(jose.decodeJwt(token))) : keys;
    const keySet = keySets.get(source) ?? keySetOf(source, clock);
    keySets.set(source, keySet);
    return keySet;
  }

  function ours(claims: TokenClaims): TokenClaims {
    if (!passes(issuer, claims, [claims.iss]))
      throw invalid(['iss'], 'expected the configured issuer, got another');
    if (!passes(audience, claims, [claims.aud].flat()))
      throw invalid(['aud'], 'expected the configured audience, got another');
    return claims;
  }

  function headerOf(token: string): jose.ProtectedHeaderParameters {
    if (typeof token !== 'string' || token.length > MAX_LENGTH)
      throw invalid([], `expected a token of at most ${MAX_LENGTH} characters`);
    const header = jose.decodeProtectedHeader(token);
    if (!algorithms.includes(header.alg ?? ''))
      throw invalid(['alg'], `expected one of ${algorithms.join(', ')}`);
    if (!types.includes(mediaTypeOf(header.typ)))
      throw invalid(['typ'], `expected one of the types ${JSON.stringify(settings.types)}, got another`);
    return header;
  }

  async function claimsOf(token: string, candidates: readonly PublicKey[]): Promise<TokenClaims> {
    const now = clock.now();
    const rules = {
      algorithms,
      requiredClaims: ['exp'],
      clockTolerance: SKEW_SECONDS,
      currentDate: new Date(now),
    };
    let failure: unknown;
    for (const key of candidates)
      try {
        const { payload } = await jose.jwtVerify(token, key.resolve, rules);
        if (key.issuer !== undefined && !isIssuerOf(key.issuer, payload))
          throw invalid(['iss'], 'expected the issuer that its key names');
        if ((payload.iat ?? 0) > now / 1000 + SKEW_SECONDS)
          throw invalid(['iat'], 'expected a time in the past');
        if (payload.cnf !== undefined)
          throw invalid(['cnf'], 'expected a bearer token, got one that is bound to a key');
        return ours(payload);
      } catch (error) {
        // Of several keys with no id, the one that did sign says what is wrong.
        if (
          failure === undefined ||
          !/NO_MATCHING_KEY|SIGNATURE/.test(String((error as { code?: unknown }).code))
        )
          failure = error;
      }
    throw (failure as Error | undefined) ?? invalid(['kid'], 'expected the id of one of the issuer’s keys');
  }

  function refuse(error: unknown): null {
    // A new error, because jose's has the claims.
    const why = error instanceof Error ? error.message : 'a function of the issuer threw';
    if (onInvalid) tell(() => onInvalid(new Error(`the token is invalid: ${why}`)), null);
    return null;
  }

  return async (token) => {
    let header, keySet;
    try {
      [header, keySet] = [headerOf(token), keySetFor(token)];
    } catch (error) {
      return refuse(error);
    }
    const candidates = await keySet(header.kid);
    try {
      return principalOf(await claimsOf(token, candidates), header);
    } catch (error) {
      return refuse(error);
    }
  };
}

function passes(wanted: TokenIssuer['issuer'], claims: TokenClaims, values: readonly unknown[]): boolean {
  // An async test would return a promise, which is truthy.
  return typeof wanted === 'string' ? values.includes(wanted) : (wanted(claims) as unknown) === true;
}

/** Entra ID's tenants share their keys, and each key says for whom it may sign. */
function isIssuerOf(named: unknown, { iss, tid }: TokenClaims): boolean {
  return typeof named === 'string' && named.replace(/\{tenantid\}/i, () => String(tid)) === iss;
}

/** RFC 7515 lets `typ` leave out `application/`. */
export function mediaTypeOf(typ: unknown): unknown {
  return typeof typ === 'string' ? typ.toLowerCase().replace(/^application\/(?!.*\/)/, '') : (typ ?? null);
}
