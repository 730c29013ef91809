import { types } from 'node:util';
import type { KeyProvider, WrappedKey } from 'iam-contracts';
import { nullish } from 'valibot';
import { aPositiveInteger, aString, invalid, readOptions } from '../internal/options.js';
import { open, seal } from './aes-gcm.js';

/** Master keys by their version, which starts at 1. Each is 32 random bytes from your secrets manager. */
export type KeyRing = Readonly<Record<number, Uint8Array>>;

/** The options of {@link webCryptoKeyProvider}. */
export interface WebCryptoKeyOptions {
  /** The name that each record stores as its `key_id`. Default: `local`. */
  readonly keyId?: string | null | undefined;
  /** The version that wraps new data keys. It is required with several keys. Raise it once every process has the new key. */
  readonly activeVersion?: number | null | undefined;
}

/**
 * Returns a `KeyProvider` that wraps data keys with AES-256-GCM, under the active master key. Keep an older version for
 * as long as any stored record uses it.
 *
 * @param masterKeys - The keys by version. A single key is version 1.
 * @throws A `ContractError` if a key is not 32 random bytes, or if an option is malformed.
 *
 * @example
 * ```ts
 * const keys = webCryptoKeyProvider({ 1: Buffer.from(process.env.MASTER_KEY ?? '', 'base64') });
 * ```
 */
export function webCryptoKeyProvider(
  masterKeys: KeyRing | Uint8Array,
  options: WebCryptoKeyOptions = {},
): KeyProvider {
  const { keyId = 'local', activeVersion } = readOptions(options, {
    keyId: nullish(aString),
    activeVersion: nullish(aPositiveInteger),
  });
  const ring = readRing(masterKeys);
  const versions = [...ring.keys()];
  const active = activeVersion ?? (ring.size === 1 ? Math.max(...versions) : NaN);
  if (!ring.has(active))
    throw invalid(
      ['activeVersion'],
      `expected the newest of the versions ${versions.join(', ')} that every running process has, got ${activeVersion ?? 'none'}`,
    );

  function masterKey(id: string, version: number): Uint8Array {
    const key = id === keyId ? ring.get(version) : undefined;
    if (key === undefined) throw new Error(`the key ring has no version ${version} of ${id}`);
    return key;
  }

  const wrapDataKey = async (plaintext: Uint8Array): Promise<WrappedKey> => ({
    ciphertext: await seal(masterKey(keyId, active), bytesOf(plaintext, ['plaintext']), [keyId, active]),
    key_id: keyId,
    key_version: active,
  });
  return {
    wrapDataKey,
    unwrapDataKey: async ({ ciphertext, key_id: id, key_version: version }) =>
      open(masterKey(id, version), ciphertext, [id, version], `version ${version} of the master key ${id}`),
    async generateDataKey() {
      const plaintext = crypto.getRandomValues(new Uint8Array(32));
      return { plaintext, wrapped: await wrapDataKey(plaintext) };
    },
  };
}

/** No message shows a value or its place, unless that is a version. Either could be part of a key. */
function readRing(given: unknown): Map<number, Uint8Array> {
  const isRing = Object.prototype.toString.call(given) === '[object Object]';
  const entries = Object.entries(isRing ? (given as object) : { 1: given });
  if (entries.length === 0 || entries.some(([version]) => !/^[1-9]\d{0,8}$/.test(version)))
    throw invalid(['masterKeys'], 'expected one key, or at least one under a version from 1');
  return new Map(
    entries.map(([version, value]) => {
      const key = bytesOf(value, ['masterKeys', version]);
      if (key.length !== 32 || key.every((byte) => byte === key[0]))
        throw invalid(['masterKeys', version], 'expected 32 random bytes');
      return [Number(version), key];
    }),
  );
}

/** `Uint8Array.from` would turn each letter of a string into a zero. */
function bytesOf(value: unknown, path: readonly string[]): Uint8Array {
  if (!types.isUint8Array(value)) throw invalid(path, 'expected bytes, decoded from any hex or base64');
  return Uint8Array.from(value);
}
