import type { SubjectRef, TokenClaims } from 'iam-contracts';
import { urlOf } from '../../internal/fetch-json.js';
import { invalid } from '../../internal/options.js';
import type { TokenIssuer } from '../token-issuer.js';
import {
  idToken,
  isClient,
  issuerFrom,
  noTenant,
  subject,
  typeByProfile,
  type IssuerOptions,
  type Preset,
} from './preset.js';

const AUTH0: Preset = {
  types: ['JWT', 'at+jwt'],
  keysOf: (issuer) => urlOf(issuer, '.well-known/jwks.json'),
  hasTenant: true,
  read({ aud, azp, client_id = azp }) {
    // The audience of an ID token is its client.
    if (typeof client_id !== 'string' || [aud].flat().includes(client_id)) throw idToken();
    return {
      subjectOf: (claims) => subjectOf(claims, client_id),
      organizationOf: (claims) =>
        (claims.org_id as string | undefined) ??
        (subjectOf(claims, client_id).type === 'user' ? noTenant('org_id') : null),
    };
  },
};

function subjectOf(claims: TokenClaims, client: string): SubjectRef {
  const { sub, gty } = claims;
  const isOwn = isClient(sub, client) || sub === `${client}@clients`;
  const type = typeByProfile(claims) ?? (isOwn || gty === 'client-credentials' ? 'service_account' : 'user');
  if (type === 'user' && String(sub).endsWith('@clients'))
    throw invalid(['sub'], 'expected a user or this token’s client, got another client');
  return subject(type, isOwn ? client : sub);
}

/**
 * Returns the issuer for an Auth0 tenant, with either of its token profiles. The tenant is `org_id`.
 *
 * @throws A `ContractError` if an option is malformed, or if `issuer` does not end with a slash as Auth0's does.
 *
 * @example
 * ```ts
 * const issuer = auth0Issuer({ issuer: 'https://acme.auth0.example/', audience: 'https://shop.example/api' });
 * ```
 */
export function auth0Issuer(options: IssuerOptions): TokenIssuer {
  const result = issuerFrom(AUTH0, options);
  if (typeof result.issuer === 'string' && !result.issuer.endsWith('/'))
    throw invalid(['issuer'], 'expected a URL that ends with a slash, as Auth0 writes it');
  return result;
}
