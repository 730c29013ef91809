import { SubjectRef } from 'iam-contracts';
import { invalid } from '../../internal/options.js';
import type { TokenIssuer } from '../token-issuer.js';
import { mediaTypeOf } from '../verifier.js';
import {
  isClient,
  issuerFrom,
  subject,
  typeByProfile,
  type Preset,
  type TenantIssuerOptions,
} from './preset.js';

const STANDARD: Preset = {
  types: ['at+jwt'],
  hasTenant: false,
  read(claims, { typ }) {
    const { sub, sub_type, client_id, acr } = claims;
    // These are the claims of `accessTokens`.
    if (sub_type !== undefined)
      return {
        subjectOf: () => subject(sub_type as string, sub),
        actorOf: (act) => SubjectRef.parse(act.sub as string),
        acrValues: acr === undefined ? null : { aal2: ['aal2'], aal3: ['aal3'] },
      };
    if (mediaTypeOf(typ) !== 'at+jwt')
      throw invalid(['sub_type'], 'expected one in a token whose typ is not at+jwt');
    return {
      subjectOf() {
        if (typeof client_id !== 'string')
          throw invalid(['client_id'], 'expected a string, which tells a service from a user');
        if (String(sub).endsWith('@clients'))
          throw invalid(['sub'], 'expected no Auth0 client, which needs its own preset');
        return subject(typeByProfile(claims) ?? (isClient(sub, client_id) ? 'service_account' : 'user'), sub);
      },
    };
  },
};

/**
 * Returns the issuer of tokens that follow RFC 9068. A token whose `sub` is its `client_id` is a `service_account`'s. With
 * `types: ['JWT']`, it also reads the tokens of another service's `accessTokens`.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const issuer = standardIssuer({
 *   issuer: 'https://id.example.com',
 *   audience: 'https://shop.example/api',
 *   keys: 'https://id.example.com/jwks',
 *   organizationOf: ({ org_id }) => org_id as string,
 * });
 * ```
 */
export function standardIssuer(options: TenantIssuerOptions & Pick<TokenIssuer, 'keys'>): TokenIssuer {
  return issuerFrom(STANDARD, options);
}
