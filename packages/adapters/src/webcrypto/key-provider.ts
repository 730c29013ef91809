import type { KeyProvider, WrappedKey } from 'iam-contracts';
import { aString, check, invalid, rule } from '../internal/options.js';
import { open, seal } from './aes-gcm.js';

/** Master keys by their version, which starts at 1. Each is 32 random bytes from your secrets manager. */
export type KeyRing = Readonly<Record<number, Uint8Array>>;

/**
 * Returns a `KeyProvider` that wraps data keys with AES-256-GCM, under the master key with the highest version.
 * Keep an older version for as long as any stored record uses it.
 *
 * @param masterKeys - The keys by version. A single key is version 1.
 * @param keyId - The name that each record stores as its `key_id`. Default: `local`.
 * @throws A `ContractError` if a key is not 32 random bytes.
 *
 * @example
 * ```ts
 * const keys = webCryptoKeyProvider({ 1: Buffer.from(process.env.MASTER_KEY ?? '', 'base64') });
 * ```
 */
export function webCryptoKeyProvider(masterKeys: KeyRing | Uint8Array, keyId = 'local'): KeyProvider {
  check(aString, keyId, 'keyId');
  const ring = readRing(masterKeys);
  const newest = Math.max(...ring.keys());

  function masterKey(id: string, version: number): Uint8Array {
    const key = id === keyId ? ring.get(version) : undefined;
    if (key === undefined) throw new Error(`the key ring has no version ${version} of ${id}`);
    return key;
  }

  const wrapDataKey = async (plaintext: Uint8Array): Promise<WrappedKey> => ({
    ciphertext: await seal(masterKey(keyId, newest), bytesOf(plaintext, ['plaintext']), [keyId, newest]),
    key_id: keyId,
    key_version: newest,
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
  if (entries.length === 0) throw invalid(['masterKeys'], 'expected at least one key');
  return new Map(
    entries.map(([version, value]) => {
      const key = bytesOf(value, ['masterKeys', version]);
      if (!/^[1-9]\d*$/.test(version) || key.length !== 32 || key.every((byte) => byte === key[0]))
        throw invalid(['masterKeys', version], 'expected a version from 1, and 32 random bytes');
      return [Number(version), key];
    }),
  );
}

/** `Uint8Array.from` would turn each letter of a string into a zero. */
function bytesOf(value: unknown, path: readonly string[]): Uint8Array {
  check(
    rule('bytes, decoded from any hex or base64', (given) => given instanceof Uint8Array),
    value,
    ...path,
  );
  return Uint8Array.from(value as Uint8Array);
}
