/** A data key, encrypted under a key-encryption key. This record is what gets stored. */
export interface WrappedKey {
  /** The encrypted key, in an encoding of the provider's choice. */
  readonly ciphertext: string;
  /** The key-encryption key that was used. */
  readonly key_id: string;
  /** That key's version. */
  readonly key_version: number;
}

/** A new data key, in both of its forms. */
export interface DataKey {
  /** The key bytes. Use them and drop them; never store them. */
  readonly plaintext: Uint8Array;
  /** The form to store. */
  readonly wrapped: WrappedKey;
}

/**
 * Guards the key-encryption key of envelope encryption, as a KMS does.
 *
 * @remarks
 * - KEY-1: Unwrapping gives back the bytes that were wrapped, which the record does not show.
 * - KEY-2: Every generated key is fresh. So is every wrapping, unless the wrap is deterministic by design.
 * - KEY-3: Unwrapping an altered or shortened ciphertext rejects.
 */
export interface KeyProvider {
  /** Encrypts a data key under the active key-encryption key. */
  readonly wrapDataKey: (plaintext: Uint8Array) => Promise<WrappedKey>;
  /** Decrypts a data key. */
  readonly unwrapDataKey: (wrapped: WrappedKey) => Promise<Uint8Array>;
  /** Makes a random data key and wraps it. */
  readonly generateDataKey: () => Promise<DataKey>;
}
