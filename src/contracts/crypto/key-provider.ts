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
  /** The key's bytes. Discard them after use, and never store them. */
  readonly plaintext: Uint8Array;
  /** The form to store. */
  readonly wrapped: WrappedKey;
}

/**
 * Holds the key-encryption key for envelope encryption, as a key management service does.
 *
 * @remarks
 * - KEY-1: Unwrapping returns the bytes that were wrapped, and the stored record does not reveal them.
 * - KEY-2: Every generated key is different. Wrapping one key twice returns different ciphertexts, unless the algorithm is deterministic by design.
 * - KEY-3: Unwrapping an altered or shortened ciphertext rejects.
 */
export interface KeyProvider {
  /** Encrypts a data key under the active key-encryption key. */
  readonly wrapDataKey: (plaintext: Uint8Array) => Promise<WrappedKey>;
  /** Decrypts a data key. */
  readonly unwrapDataKey: (wrapped: WrappedKey) => Promise<Uint8Array>;
  /** Returns a new random data key, both as bytes and wrapped. */
  readonly generateDataKey: () => Promise<DataKey>;
}
