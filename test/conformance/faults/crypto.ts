import * as crypto from 'node:crypto';
import type { EncryptedSecret, WrappedKey } from 'iam-contracts';
import { keyProviderChecks, secretCipherChecks, tokenSignerChecks } from 'iam-contracts/conformance';
import { faulty, roundTrip } from './faulty.js';

const ID = { key_id: 'kek', key_version: 1 };

/** AES-GCM, or AES-CTR with its missing tag. */
function box({ fixedIv = false, unauthenticated = false }) {
  const algorithm = (unauthenticated ? 'aes-256-ctr' : 'aes-256-gcm') as 'aes-256-gcm';
  return {
    seal: (key: Uint8Array, data: Uint8Array) => {
      const iv = fixedIv ? Buffer.alloc(16) : crypto.randomBytes(16);
      const cipher = crypto.createCipheriv(algorithm, key, iv);
      const body = Buffer.concat([cipher.update(data), cipher.final()]);
      return Buffer.concat([iv, unauthenticated ? Buffer.alloc(16) : cipher.getAuthTag(), body]).toString(
        'base64',
      );
    },
    open: (key: Uint8Array, text: string) => {
      const bytes = Buffer.from(text, 'base64');
      const cipher = crypto.createDecipheriv(algorithm, key, bytes.subarray(0, 16));
      if (!unauthenticated) cipher.setAuthTag(bytes.subarray(16, 32));
      return Buffer.concat([cipher.update(bytes.subarray(32)), cipher.final()]);
    },
  };
}

export const keys = faulty(
  {
    'passes the key through a UTF-8 string': 'KEY-1',
    'only encodes the key': 'KEY-1',
    'generates its data key once': 'KEY-2',
    'has a fixed IV': 'KEY-2',
    'does not authenticate': 'KEY-3',
  },
  (has) =>
    keyProviderChecks({
      create() {
        const { seal, open } = box({
          fixedIv: has('has a fixed IV'),
          unauthenticated: has('does not authenticate'),
        });
        const [kek, once] = [crypto.randomBytes(32), crypto.randomBytes(32)];
        async function wrapDataKey(key: Uint8Array) {
          const bytes = has('passes the key through a UTF-8 string')
            ? Buffer.from(Buffer.from(key).toString())
            : Buffer.from(key);
          return {
            ...ID,
            ciphertext: has('only encodes the key') ? bytes.toString('base64') : seal(kek, bytes),
          };
        }
        return {
          wrapDataKey,
          unwrapDataKey: async ({ ciphertext }: WrappedKey) =>
            has('only encodes the key') ? Buffer.from(ciphertext, 'base64') : open(kek, ciphertext),
          async generateDataKey() {
            const plaintext = has('generates its data key once') ? once : crypto.randomBytes(32);
            return { plaintext, wrapped: await wrapDataKey(plaintext) };
          },
        };
      },
    }),
);

export const ciphers = faulty(
  {
    'writes text as Latin-1': 'CIPHER-1',
    'makes a scope’s key after a round trip': 'CIPHER-1',
    'has a fixed IV': 'CIPHER-2',
    'does not authenticate': 'CIPHER-3',
    'keeps a cache of keys after shred': 'CIPHER-4',
    'derives a scope’s key again': 'CIPHER-4',
    'shreds by prefix': 'CIPHER-4',
  },
  (has) =>
    secretCipherChecks({
      create() {
        const { seal, open } = box({
          fixedIv: has('has a fixed IV'),
          unauthenticated: has('does not authenticate'),
        });
        const encoding = has('writes text as Latin-1') ? 'latin1' : 'utf8';
        const [scopes, cache] = [new Map<string | null, Buffer>(), new Map<string | null, Buffer>()];
        return {
          async encrypt(text: string, scope: string | null = null) {
            let key = scopes.get(scope);
            if (!key && has('makes a scope’s key after a round trip')) await roundTrip();
            key ??= has('derives a scope’s key again')
              ? crypto.createHash('sha256').update(String(scope)).digest()
              : crypto.randomBytes(32);
            scopes.set(scope, key);
            if (has('keeps a cache of keys after shred')) cache.set(scope, key);
            return { ...ID, ciphertext: seal(key, Buffer.from(text, encoding)), wrapped_dek: null, scope };
          },
          decrypt: async ({ scope, ciphertext }: EncryptedSecret) =>
            open(cache.get(scope) ?? scopes.get(scope)!, ciphertext).toString(encoding),
          async shred(scope: string) {
            for (const key of scopes.keys())
              if (has('shreds by prefix') ? key?.startsWith(scope) : key === scope) scopes.delete(key);
          },
        };
      },
    }),
);

export const signers = faulty(
  {
    'writes times in milliseconds': 'TOKEN-1',
    'makes the jti from the time': 'TOKEN-1',
    'lets a claim replace exp': 'TOKEN-1',
    'takes a token at exp': 'TOKEN-2',
    'only decodes': 'TOKEN-3',
    'takes alg none': 'TOKEN-3',
    'uses the public key as an HMAC secret': 'TOKEN-3',
    'forgets the old key': 'TOKEN-4',
    'publishes the private key': 'TOKEN-5',
    'publishes only the active key': 'TOKEN-5',
  },
  (has) =>
    tokenSignerChecks({
      create({ clock }) {
        const pairs: (crypto.KeyPairKeyObjectResult & { kid: string })[] = [];
        const encode = (json: object) => Buffer.from(JSON.stringify(json)).toString('base64url');
        const decode = (part = '') => JSON.parse(Buffer.from(part, 'base64url').toString());
        const now = () =>
          has('writes times in milliseconds') ? clock.now() : Math.floor(clock.now() / 1000);
        const verificationPem = async () =>
          pairs[0]!.publicKey.export({ type: 'spki', format: 'pem' }).toString();
        async function rotate() {
          pairs.unshift({ ...crypto.generateKeyPairSync('ed25519'), kid: crypto.randomUUID() });
          if (has('forgets the old key')) pairs.length = 1;
          return pairs[0]!.kid;
        }
        async function isSigned({ alg, kid }: any, body: string, signature = '') {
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
            null,
            Buffer.from(body),
            pairs.find((pair) => pair.kid === kid)!.publicKey,
            Buffer.from(signature, 'base64url'),
          );
        }
        void rotate();
        return {
          rotate,
          verificationPem,
          async issue(claims, ttl) {
            const own = {
              iat: now(),
              exp: now() + ttl,
              jti: has('makes the jti from the time') ? `t${now()}` : crypto.randomUUID(),
            };
            const body = `${encode({ alg: 'EdDSA', kid: pairs[0]!.kid })}.${encode(has('lets a claim replace exp') ? { ...own, ...claims } : { ...claims, ...own })}`;
            return `${body}.${crypto.sign(null, Buffer.from(body), pairs[0]!.privateKey).toString('base64url')}`;
          },
          async parse(token) {
            const [header, payload, signature] = token.split('.');
            if (!(await isSigned(decode(header), `${header}.${payload}`, signature)))
              throw new Error('bad signature');
            const claims = decode(payload);
            if (has('takes a token at exp') ? now() > claims.exp : now() >= claims.exp)
              throw new Error('expired');
            return claims;
          },
          jwks: async () =>
            pairs.slice(0, has('publishes only the active key') ? 1 : undefined).map((pair) => ({
              kty: 'OKP',
              ...pair[has('publishes the private key') ? 'privateKey' : 'publicKey'].export({
                format: 'jwk',
              }),
              kid: pair.kid,
            })),
        };
      },
    }),
);
