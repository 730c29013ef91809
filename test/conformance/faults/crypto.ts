import * as crypto from 'node:crypto';
import type { EncryptedSecret, WrappedKey } from 'iam-contracts';
import { keyProviderChecks, secretCipherChecks } from 'iam-contracts/conformance';
import { asItIs, faulty, roundTrip } from './faulty.js';

const ID = { key_id: 'kek', key_version: 1 };

/** AES-GCM as `iv.body.tag`, or AES-CTR with its missing tag. */
function box({ fixedIv = false, unauthenticated = false, anyTagLength = false }) {
  const algorithm = (unauthenticated ? 'aes-256-ctr' : 'aes-256-gcm') as 'aes-256-gcm';
  return {
    seal: (key: Uint8Array, data: Uint8Array) => {
      const iv = fixedIv ? Buffer.alloc(16) : crypto.randomBytes(16);
      const cipher = crypto.createCipheriv(algorithm, key, iv);
      const body = Buffer.concat([cipher.update(data), cipher.final()]);
      return [iv, body, unauthenticated ? Buffer.alloc(16) : cipher.getAuthTag()]
        .map((part) => part.toString('base64'))
        .join('.');
    },
    open: (key: Uint8Array, text: string) => {
      const [iv, body, tag] = text.split('.').map((part) => Buffer.from(part, 'base64'));
      const cipher = crypto.createDecipheriv(algorithm, key, iv!, {
        authTagLength: anyTagLength ? tag!.length : 16,
      });
      if (!unauthenticated) cipher.setAuthTag(tag!);
      return Buffer.concat([cipher.update(body!), cipher.final()]);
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
    'takes a tag of any length': 'KEY-3',
  },
  (has, adapt = asItIs) =>
    keyProviderChecks(
      adapt({
        create() {
          const { seal, open } = box({
            fixedIv: has('has a fixed IV'),
            unauthenticated: has('does not authenticate'),
            anyTagLength: has('takes a tag of any length'),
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
    ),
);

export const ciphers = faulty(
  {
    'writes text as Latin-1': 'CIPHER-1',
    'makes a scope’s key after a round trip': 'CIPHER-1',
    'has a fixed IV': 'CIPHER-2',
    'does not authenticate': 'CIPHER-3',
    'takes a tag of any length': 'CIPHER-3',
    'takes a tag of any length, inside base64 of JSON': 'CIPHER-3',
    'has a key for each record, and shreds the first 1,000': 'CIPHER-4',
    'keeps a cache of keys after shred': 'CIPHER-4',
    'derives a scope’s key again': 'CIPHER-4',
    'swallows a failed shred': 'CIPHER-4',
    'shreds by prefix': 'CIPHER-4',
  },
  (has, adapt = asItIs) =>
    secretCipherChecks(
      adapt({
        create() {
          const isEnveloped = has('takes a tag of any length, inside base64 of JSON');
          const pack = (text: string) => (isEnveloped ? btoa(JSON.stringify({ text })) : text);
          const unpack = (text: string) => (isEnveloped ? JSON.parse(atob(text)).text : text);
          const own: { ciphertext: string; key: Buffer }[] = [];
          const { seal, open } = box({
            fixedIv: has('has a fixed IV'),
            unauthenticated: has('does not authenticate'),
            anyTagLength: has('takes a tag of any length') || isEnveloped,
          });
          const encoding = has('writes text as Latin-1') ? 'latin1' : 'utf8';
          const [scopes, cache] = [new Map<string | null, Buffer>(), new Map<string | null, Buffer>()];
          const state = { broken: false };
          return {
            state,
            async encrypt(text: string, scope: string | null = null) {
              let key = scopes.get(scope);
              if (!key && has('makes a scope’s key after a round trip')) await roundTrip();
              key ??= has('derives a scope’s key again')
                ? crypto.createHash('sha256').update(String(scope)).digest()
                : crypto.randomBytes(32);
              scopes.set(scope, key);
              if (has('keeps a cache of keys after shred')) cache.set(scope, key);
              const ciphertext = pack(seal(key, Buffer.from(text, encoding)));
              if (has('has a key for each record, and shreds the first 1,000')) own.push({ ciphertext, key });
              return { ...ID, ciphertext, wrapped_dek: null, scope };
            },
            decrypt: async ({ scope, ciphertext }: EncryptedSecret) =>
              open(
                own.find((row) => row.ciphertext === ciphertext)?.key ??
                  cache.get(scope) ??
                  scopes.get(scope)!,
                unpack(ciphertext),
              ).toString(encoding),
            async shred(scope: string) {
              if (state.broken && has('swallows a failed shred')) return;
              if (state.broken) throw new Error('connection lost');
              own.splice(0, 1000);
              for (const key of scopes.keys())
                if (has('shreds by prefix') ? key?.startsWith(scope) : key === scope) scopes.delete(key);
            },
          };
        },
        breakBackend: ({ state }) => (state.broken = true),
      }),
    ),
);
