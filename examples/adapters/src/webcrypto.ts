import type { webcrypto } from 'node:crypto';
import type { KeyProvider, SecretCipher, WrappedKey } from 'iam-contracts';

/** Master keys by their version. Each is 32 random bytes from your secret store. */
export type KeyRing = Readonly<Record<number, Uint8Array>>;

/** The highest version wraps. Keep an older one for as long as any record has it. A lone key is version 1. */
export function webCryptoKeyProvider(masterKeys: KeyRing | Uint8Array, key_id = 'local'): KeyProvider {
  const ring = readRing(masterKeys);
  const key_version = Math.max(...ring.keys());

  function masterKey(id: string, version: number): Uint8Array {
    const key = id === key_id ? ring.get(version) : undefined;
    if (key === undefined) throw new Error(`the key ring has no version ${version} of ${id}`);
    return key;
  }

  const wrapDataKey = async (plaintext: Uint8Array): Promise<WrappedKey> => ({
    ciphertext: await seal(masterKey(key_id, key_version), bytesOf(plaintext, 'a data key'), [
      key_id,
      key_version,
    ]),
    key_id,
    key_version,
  });
  return {
    wrapDataKey,
    unwrapDataKey: async ({ ciphertext, key_id: id, key_version: version }) =>
      open(masterKey(id, version), ciphertext, [id, version]),
    async generateDataKey() {
      const plaintext = crypto.getRandomValues(new Uint8Array(32));
      return { plaintext, wrapped: await wrapDataKey(plaintext) };
    },
  };
}

function readRing(given: unknown): Map<number, Uint8Array> {
  const entries = Object.entries(
    typeof given === 'object' && given !== null && !(given instanceof Uint8Array) ? given : { 1: given },
  );
  if (entries.length === 0) throw new TypeError('the key ring is empty');
  return new Map(
    entries.map(([version, value]) => {
      const key = bytesOf(value, `master key ${version}`);
      if (!/^[1-9]\d*$/.test(version) || key.length !== 32 || key.every((byte) => byte === key[0]))
        throw new TypeError(`master key ${version}: expected a version from 1, and 32 random bytes`);
      return [Number(version), key];
    }),
  );
}

/** `Uint8Array.from` would turn each letter of a text into a zero. */
function bytesOf(value: unknown, name: string): Uint8Array {
  if (!(value instanceof Uint8Array))
    throw new TypeError(`${name}: expected bytes. Decode hex or base64 first`);
  return Uint8Array.from(value);
}

/** Where each scope's wrapped key is kept. Shredding is final only once the backups of this are gone too. */
export interface ScopeKeys {
  readonly get: (scope: string) => Promise<WrappedKey | null>;
  /** Stores the key unless the scope has one, atomically, and gives the one that is stored. */
  readonly putIfAbsent: (scope: string, key: WrappedKey) => Promise<WrappedKey>;
  readonly delete: (scope: string) => Promise<void>;
}

/** A value in a scope is under that scope's key, which its record does not hold. Any other has a key of its own. */
export function webCryptoCipher(keys: KeyProvider, scopes: ScopeKeys): SecretCipher {
  return {
    async encrypt(plaintext, scope = null) {
      const fresh = async (): Promise<WrappedKey> => (await keys.generateDataKey()).wrapped;
      const wrapped =
        scope === null
          ? await fresh()
          : ((await scopes.get(scope)) ?? (await scopes.putIfAbsent(scope, await fresh())));
      const ciphertext = await seal(await keys.unwrapDataKey(wrapped), Buffer.from(plaintext), [scope]);
      return { ...wrapped, ciphertext, wrapped_dek: scope === null ? wrapped.ciphertext : null, scope };
    },
    async decrypt({ ciphertext, wrapped_dek, key_id, key_version, scope }) {
      const wrapped =
        scope === null ? { ciphertext: wrapped_dek ?? '', key_id, key_version } : await scopes.get(scope);
      if (wrapped === null) throw new Error('the scope was shredded');
      return Buffer.from(await open(await keys.unwrapDataKey(wrapped), ciphertext, [scope])).toString();
    },
    shred: (scope) => scopes.delete(scope),
  };
}

/** AES-256-GCM, as base64 of the IV, the ciphertext and the tag. It opens only with the same `label`. */
async function seal(key: Uint8Array, data: Uint8Array, label: unknown[]): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const sealed = await crypto.subtle.encrypt(gcm(iv, label), await aesKey(key), Uint8Array.from(data));
  return Buffer.concat([iv, new Uint8Array(sealed)]).toString('base64');
}

async function open(key: Uint8Array, text: string, label: unknown[]): Promise<Uint8Array> {
  const bytes = Buffer.from(text, 'base64');
  return new Uint8Array(
    await crypto.subtle.decrypt(gcm(bytes.subarray(0, 12), label), await aesKey(key), bytes.subarray(12)),
  );
}

function gcm(iv: Uint8Array, label: unknown[]): { name: string; iv: Uint8Array; additionalData: Uint8Array } {
  return { name: 'AES-GCM', iv, additionalData: Buffer.from(JSON.stringify(label)) };
}

function aesKey(bytes: Uint8Array): Promise<webcrypto.CryptoKey> {
  return crypto.subtle.importKey('raw', Uint8Array.from(bytes), 'AES-GCM', false, ['encrypt', 'decrypt']);
}
