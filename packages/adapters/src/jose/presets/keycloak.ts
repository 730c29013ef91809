import type { SubjectRef, TokenClaims } from 'iam-contracts';
import { urlOf } from '../../internal/fetch-json.js';
import { invalid } from '../../internal/options.js';
import type { TokenIssuer } from '../token-issuer.js';
import { issuerFrom, noTenant, subject, type IssuerOptions, type Preset } from './preset.js';

const KEYCLOAK: Preset = {
  types: ['JWT', 'at+jwt'],
  keysOf: (issuer) => urlOf(issuer, 'protocol/openid-connect/certs'),
  hasTenant: true,
  read({ typ }) {
    if (typ !== 'Bearer') throw invalid(['typ'], 'expected the claim to be Bearer, as in an access token');
    return { subjectOf, organizationOf, acrValues: { aal2: ['2', '3'] } };
  },
};

/** Older versions wrote `clientId`. A mapper can put that claim into a user's token too, so it proves nothing alone. */
function serviceIn({ clientId, client_id, clientHost }: TokenClaims): unknown {
  return typeof clientHost === 'string' ? (client_id ?? clientId) : undefined;
}

function subjectOf(claims: TokenClaims): SubjectRef {
  const { sub, sid, session_state, clientId, client_id, clientHost, preferred_username: name } = claims;
  const service = serviceIn(claims);
  if (service !== undefined) return subject('service_account', service);
  if ((client_id ?? clientId ?? clientHost ?? null) !== null || String(name).startsWith('service-account-'))
    throw invalid([], 'expected client_id and clientHost in a service’s token, and neither in a user’s');
  if ((sid ?? session_state ?? '') === '')
    throw invalid(['sid'], 'expected one in a user’s token, or client_id and clientHost in a service’s');
  return subject('user', sub);
}

function organizationOf(claims: TokenClaims): string | null {
  if (claims.organization === undefined && serviceIn(claims) !== undefined) return null;
  // A client can request all of a user's organizations, or none. By default, the mapper writes only their aliases.
  const [first, ...others] = Object.values(
    Object(claims.organization) as Record<string, { id?: string } | undefined>,
  );
  return (others.length === 0 ? first?.id : undefined) ?? noTenant('organization');
}

/**
 * Returns the issuer for a Keycloak realm. The tenant is the id of the token's one organization, and the levels 2 and 3 of
 * `acr` prove AAL2.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const issuer = keycloakIssuer({ issuer: 'https://id.example.com/realms/shop', audience: 'shop-api' });
 * ```
 */
export function keycloakIssuer(options: IssuerOptions): TokenIssuer {
  return issuerFrom(KEYCLOAK, options);
}
