import { urlOf } from '../../internal/fetch-json.js';
import { invalid } from '../../internal/options.js';
import type { TokenIssuer } from '../token-issuer.js';
import { mediaTypeOf } from '../verifier.js';
import { idToken, isClient, issuerFrom, subject, type Preset, type TenantIssuerOptions } from './preset.js';

const LARAVEL_IAM: Preset = {
  types: ['JWT', 'delegated+jwt'],
  keysOf: (issuer) => urlOf(issuer, '.well-known/jwks.json'),
  hasTenant: false,
  read(claims, { typ }) {
    const { sub, client_id, act, aal } = claims;
    if (typeof client_id !== 'string') throw idToken();
    if (mediaTypeOf(typ) === 'delegated+jwt' && act === undefined)
      throw invalid(['act'], 'expected the actor of a delegated token, got none');
    return {
      claims: { acr: aal, ...claims },
      subjectOf: () => subject(isClient(sub, client_id) ? 'service_account' : 'user', sub),
    };
  },
};

/**
 * Returns the issuer for a Laravel IAM server. Its claim `org` has the organization's key, which `organizationOf` must translate
 * to the id. The `audience` is the id of the client that requested the token.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const ids = new Map<unknown, string>([['acme', 'org_1']]);
 * const issuer = laravelIamIssuer({ issuer: 'https://iam.example.com', audience: 'cli_shop', organizationOf: ({ org }) => ids.get(org) as string });
 * ```
 */
export function laravelIamIssuer(options: TenantIssuerOptions): TokenIssuer {
  return issuerFrom(LARAVEL_IAM, options);
}
