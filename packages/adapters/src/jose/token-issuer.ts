import type { Clock, Principal, TokenClaims, TokenSigner } from 'iam-contracts';
import { array, minLength, nullable, nullish, picklist, pipe, union } from 'valibot';
import {
  aFunction,
  aString,
  aUrl,
  limiting,
  SHARED,
  withFunctions,
  type Rules,
} from '../internal/options.js';

/** Says which tokens {@link tokenVerifier} accepts, and how to read them. A preset such as {@link standardIssuer} returns one. */
export interface TokenIssuer {
  /** The exact `iss`, or a test of the claims. All the tokens that it accepts must share one space of ids. */
  readonly issuer: string | ((claims: TokenClaims) => boolean);
  /** Your API's own identifier, which `aud` must name, or a test of the claims. */
  readonly audience: string | ((claims: TokenClaims) => boolean);
  /**
   * The URL of the issuer's key set, or an object such as a `TokenSigner`. If there are several sets, pass a function that
   * returns one of a few fixed URLs. It is called before the claims are verified.
   */
  readonly keys: string | Pick<TokenSigner, 'jwks'> | ((claims: TokenClaims) => string);
  /** The accepted values of the header's `typ`, in any letter case. `null` accepts a header that has none. */
  readonly types: readonly (string | null)[];
  /** Returns the principal of a verified token, usually through `principalFromClaims`. If it throws, the token is invalid. */
  readonly principalOf: (claims: TokenClaims, header: TokenClaims) => Principal;
  /** The accepted signature algorithms. Default: every asymmetric one. */
  readonly algorithms?: readonly string[] | null;
  /** Default: the system clock. */
  readonly clock?: Clock | null | undefined;
  /** Called with the reason why a token is invalid, and never with the token. It cannot change the result. */
  readonly onInvalid?: ((error: Error) => unknown) | null | undefined;
}

export const ASYMMETRIC = [
  ...['RS', 'PS', 'ES'].flatMap((family) => ['256', '384', '512'].map((bits) => family + bits)),
  ...['EdDSA', 'Ed25519', 'ML-DSA-44', 'ML-DSA-65', 'ML-DSA-87'],
];

const aStringOrTest = union([aString, aFunction], 'a non-empty string or a function');

export const ISSUER_RULES: Rules<TokenIssuer> = {
  issuer: aStringOrTest,
  audience: aStringOrTest,
  keys: union(
    [aUrl(['https', 'http']), aFunction, withFunctions('jwks')],
    'the URL of a key set, or an object with jwks',
  ),
  types: pipe(array(nullable(aString), 'an array'), minLength(1, 'at least one type')),
  principalOf: aFunction,
  algorithms: limiting(
    pipe(
      array(picklist(ASYMMETRIC, 'an asymmetric algorithm'), 'an array'),
      minLength(1, 'at least one algorithm'),
    ),
  ),
  clock: SHARED.clock,
  onInvalid: nullish(aFunction),
};
