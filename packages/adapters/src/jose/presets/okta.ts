import { urlOf } from '../../internal/fetch-json.js';
import type { TokenIssuer } from '../token-issuer.js';
import {
  idToken,
  issuerFrom,
  subject,
  typeByProfile,
  type Preset,
  type TenantIssuerOptions,
} from './preset.js';

const OKTA: Preset = {
  types: [null],
  keysOf: (issuer) => urlOf(issuer, 'v1/keys'),
  hasTenant: false,
  read(claims) {
    const { cid, uid = null } = claims;
    if (typeof cid !== 'string') throw idToken();
    return {
      // `sub` is a login name, which can change.
      subjectOf: () =>
        subject(typeByProfile(claims) ?? (uid === null ? 'service_account' : 'user'), uid ?? cid),
      // A user with one factor satisfies `urn:okta:loa:2fa:any:ifpossible`.
      acrValues: { aal2: ['urn:okta:loa:2fa:any', 'phr', 'phrh'] },
    };
  },
};

/**
 * Returns the issuer for a custom authorization server of Okta. A user's id is `uid`, and a token without it is its client's.
 *
 * @throws A `ContractError` if an option is malformed.
 *
 * @example
 * ```ts
 * const issuer = oktaIssuer({ issuer: 'https://acme.okta.example/oauth2/default', audience: 'api://default', organizationOf: () => null });
 * ```
 */
export function oktaIssuer(options: TenantIssuerOptions): TokenIssuer {
  return issuerFrom(OKTA, options);
}
