// Signs any header and claims, as an issuer would that has gone wrong.
import { generateKeyPairSync, randomUUID, sign } from 'node:crypto';
import * as jose from 'iam-contracts-adapters/jose';

export interface TokenCase {
  name: string;
  preset: 'auth0' | 'entra' | 'keycloak' | 'laravel' | 'okta';
  header: Record<string, unknown>;
  claims: Record<string, any>;
  expected: unknown;
}

export const TENANTS = ['77777777-0000-4000-8000-777777777777', '88888888-0000-4000-8000-888888888888'];

/** Returns one key, as a key set and as a function that signs with it. `more` has further members of its JWK. */
export function signerOf(more: object = {}) {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const jwk = { ...publicKey.export({ format: 'jwk' }), kty: 'EC', kid: randomUUID(), ...more };
  const encode = (part: unknown) => Buffer.from(JSON.stringify(part ?? null)).toString('base64url');
  return {
    jwk,
    keys: { jwks: async () => [jwk] },
    sign(this: void, claims: unknown, header: object = {}) {
      const data = `${encode({ kid: jwk.kid, ...header, alg: 'ES256' })}.${encode(claims)}`;
      return `${data}.${sign('sha256', Buffer.from(data), { key: privateKey, dsaEncoding: 'ieee-p1363' }).toString('base64url')}`;
    },
  };
}

/** Returns a case's preset, for its own issuer and first audience. */
export function issuerFor({ preset, claims }: TokenCase, more: Partial<jose.IssuerOptions>) {
  const [issuer, audience] = [claims.iss, [claims.aud].flat()[0]];
  const options = { issuer, audience, ...more };
  return {
    auth0: () => jose.auth0Issuer(options),
    entra: () => jose.entraIdIssuer({ audience, tenantIds: TENANTS, ...more }),
    keycloak: () => jose.keycloakIssuer(options),
    laravel: () =>
      jose.laravelIamIssuer({
        ...options,
        organizationOf: ({ org }) => (org === 'acme' ? 'org-1' : undefined)!,
      }),
    okta: () => jose.oktaIssuer({ ...options, organizationOf: ({ org_id }) => org_id as string }),
  }[preset]();
}
