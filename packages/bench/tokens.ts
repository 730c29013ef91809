// Compares `tokenVerifier` with jose's `jwtVerify` alone. Both have their key set cached, and check the issuer and the audience.
import { randomUUID } from 'node:crypto';
import { keycloakIssuer, standardIssuer, tokenVerifier } from 'iam-contracts-adapters/jose';
import { createLocalJWKSet, exportJWK, generateKeyPair, jwtVerify, SignJWT } from 'jose';
import { times } from './inputs.js';
import { duration, printTable, race, ratio } from './measure.js';

const COUNT = 256;
const [issuer, audience] = ['https://id.example.com/realms/shop', 'https://shop.example/api'];

const standardClaims = (): object => ({
  client_id: 'web',
  org_id: randomUUID(),
  scope: 'openid shop:orders.view',
});
const keycloakClaims = (): object => ({
  typ: 'Bearer',
  azp: 'web',
  sid: randomUUID(),
  acr: '1',
  scope: times(20, (index) => `shop:scope${index}`).join(' '),
  organization: { acme: { id: randomUUID() } },
  realm_access: { roles: times(50, (index) => `role${index}`) },
  resource_access: Object.fromEntries(times(10, (index) => [`client${index}`, { roles: times(5, String) }])),
});

export async function tokenSpeed(): Promise<void> {
  const rows = [];
  for (const alg of ['RS256', 'ES256'])
    for (const [name, preset, claimsOf] of [
      ['RFC 9068', standardIssuer, standardClaims],
      ['Keycloak, with 100 roles', keycloakIssuer, keycloakClaims],
    ] as const) {
      const { privateKey, publicKey } = await generateKeyPair(alg);
      const jwk = { ...(await exportJWK(publicKey)), kty: alg === 'RS256' ? 'RSA' : 'EC', kid: 'a' };
      const tokens = await Promise.all(
        times(COUNT, () =>
          new SignJWT({ iss: issuer, aud: audience, sub: randomUUID(), jti: randomUUID(), ...claimsOf() })
            .setProtectedHeader({ alg, kid: 'a', typ: 'at+jwt' })
            .setIssuedAt()
            .setExpirationTime('1h')
            .sign(privateKey),
        ),
      );
      const tokenAt = (index: number): string => tokens[index % COUNT] ?? '';
      const keySet = createLocalJWKSet({ keys: [jwk] });
      const options = { issuer, audience, keys: { jwks: () => Promise.resolve([jwk]) } };
      const verify = tokenVerifier(
        preset === keycloakIssuer
          ? keycloakIssuer(options)
          : standardIssuer({ ...options, organizationOf: ({ org_id }) => org_id as string }),
      );
      if ((await verify(tokenAt(0))) === null) throw new Error('the verifier refused a token');
      const { jose, ours } = await race(
        {
          jose: async (index) => jwtVerify(tokenAt(index), keySet, { issuer, audience }),
          ours: async (index) => verify(tokenAt(index)),
        },
        { rounds: 101 },
      );
      rows.push([`${name}, ${alg}`, duration(jose), duration(ours), ratio(ours / jose)]);
    }
  printTable(['Token', '`jwtVerify`', '`tokenVerifier`', 'Ratio'], rows);
}
