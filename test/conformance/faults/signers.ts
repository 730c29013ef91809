import * as crypto from 'node:crypto';
import { tokenSignerChecks } from 'iam-contracts/conformance';
import { asItIs, faulty } from './faulty.js';

export const signers = faulty(
  {
    'writes times in milliseconds': 'TOKEN-1',
    'makes the jti from the time': 'TOKEN-1',
    'lets a claim replace exp': 'TOKEN-1',
    'takes a token at exp': 'TOKEN-2',
    'only decodes': 'TOKEN-3',
    'only decodes while its key store is down': 'TOKEN-3',
    'takes alg none': 'TOKEN-3',
    'uses the public key as an HMAC secret': 'TOKEN-3',
    'believes a jwk header': 'TOKEN-3',
    'believes an x5c header': 'TOKEN-3',
    'follows a jku header': 'TOKEN-3',
    'only decodes under a retired key': 'TOKEN-3',
    'skips the expiry under a retired key': 'TOKEN-2',
    'keeps its last three keys': 'TOKEN-4',
    'writes ES256 signatures in DER': 'TOKEN-5',
    'publishes each kid with the active key': 'TOKEN-5',
    'forgets the old key': 'TOKEN-4',
    'publishes the private key': 'TOKEN-5',
    'publishes only the active key': 'TOKEN-5',
  },
  (has, adapt = asItIs) =>
    tokenSignerChecks(
      adapt({
        create({ clock }) {
          const pairs: (crypto.KeyPairKeyObjectResult & { kid: string })[] = [];
          const encode = (json: object) => Buffer.from(JSON.stringify(json)).toString('base64url');
          const decode = (part = '') => JSON.parse(Buffer.from(part, 'base64url').toString());
          const now = () =>
            has('writes times in milliseconds') ? clock.now() : Math.floor(clock.now() / 1000);
          const verificationPem = async () =>
            pairs[0]!.publicKey.export({ type: 'spki', format: 'pem' }).toString();
          async function rotate() {
            pairs.unshift({
              ...crypto.generateKeyPairSync('ec', { namedCurve: 'P-256' }),
              kid: crypto.randomUUID(),
            });
            if (has('forgets the old key')) pairs.length = 1;
            if (has('keeps its last three keys')) pairs.splice(3);
            return pairs[0]!.kid;
          }
          const state = { broken: false };
          const dsaEncoding = has('writes ES256 signatures in DER') ? 'der' : 'ieee-p1363';
          const isRetired = (kid: string) => pairs.slice(1).some((pair) => pair.kid === kid);
          async function keyOf({ kid, jwk, jku, x5c }: any) {
            if (jwk && has('believes a jwk header'))
              return crypto.createPublicKey({ key: jwk, format: 'jwk' });
            if (x5c && has('believes an x5c header'))
              return new crypto.X509Certificate(Buffer.from(x5c[0], 'base64')).publicKey;
            if (jku?.startsWith('data:') && has('follows a jku header'))
              return crypto.createPublicKey({
                key: ((await (await fetch(jku)).json()) as any).keys[0],
                format: 'jwk',
              });
            return pairs.find((pair) => pair.kid === kid)!.publicKey;
          }
          async function isSigned(header: any, body: string, signature = '') {
            const { alg, kid } = header;
            if (state.broken) return has('only decodes while its key store is down');
            if (isRetired(kid) && has('only decodes under a retired key')) return true;
            if (has('only decodes') || (alg === 'none' && has('takes alg none'))) return true;
            if (alg === 'HS256' && has('uses the public key as an HMAC secret')) {
              return (
                crypto
                  .createHmac('sha256', await verificationPem())
                  .update(body)
                  .digest('base64url') === signature
              );
            }
            return crypto.verify(
              'sha256',
              Buffer.from(body),
              { key: await keyOf(header), dsaEncoding },
              Buffer.from(signature, 'base64url'),
            );
          }
          void rotate();
          return {
            state,
            rotate,
            verificationPem,
            async issue(claims, ttl) {
              const own = {
                iat: now(),
                exp: now() + ttl,
                jti: has('makes the jti from the time') ? `t${now()}` : crypto.randomUUID(),
              };
              const body = `${encode({ alg: 'ES256', kid: pairs[0]!.kid })}.${encode(has('lets a claim replace exp') ? { ...own, ...claims } : { ...claims, ...own })}`;
              return `${body}.${crypto.sign('sha256', Buffer.from(body), { key: pairs[0]!.privateKey, dsaEncoding }).toString('base64url')}`;
            },
            async parse(token) {
              const [header, payload, signature] = token.split('.');
              if (!(await isSigned(decode(header), `${header}.${payload}`, signature)))
                throw new Error('bad signature');
              const claims = decode(payload);
              if (isRetired(decode(header).kid) && has('skips the expiry under a retired key')) return claims;
              if (has('takes a token at exp') ? now() > claims.exp : now() >= claims.exp)
                throw new Error('expired');
              return claims;
            },
            jwks: async () =>
              pairs.slice(0, has('publishes only the active key') ? 1 : undefined).map((pair) => ({
                kty: 'EC',
                ...(has('publishes each kid with the active key') ? pairs[0]! : pair)[
                  has('publishes the private key') ? 'privateKey' : 'publicKey'
                ].export({
                  format: 'jwk',
                }),
                kid: pair.kid,
              })),
          };
        },
        breakBackend: ({ state }) => (state.broken = true),
      }),
    ),
);
