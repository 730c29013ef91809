/** An encrypted secret. This record is what gets stored. */
export interface EncryptedSecret {
  /** The encrypted text, in an encoding of the cipher's choice. */
  readonly ciphertext: string;
  /** The value's own wrapped data key, or `null` when its scope's key was used. */
  readonly wrapped_dek: string | null;
  /** The key-encryption key that was used. */
  readonly key_id: string;
  /** That key's version. */
  readonly key_version: number;
  /** The scope that can shred this value. */
  readonly scope: string | null;
}

/**
 * Encrypts secrets and personal data, and can make a whole scope unreadable.
 *
 * @remarks
 * - CIPHER-1: Decrypting gives back the text that was encrypted, which the record does not show.
 * - CIPHER-2: Every ciphertext is fresh.
 * - CIPHER-3: Decrypting an altered or shortened ciphertext or data key rejects.
 * - CIPHER-4: `shred` makes what its scope holds unreadable for good, and spares the other scopes.
 */
export interface SecretCipher {
  /** Encrypts text. Give a scope, such as a subject, to be able to shred it later. */
  readonly encrypt: (plaintext: string, scope?: string | null) => Promise<EncryptedSecret>;
  /** Decrypts a stored record. */
  readonly decrypt: (value: EncryptedSecret) => Promise<string>;
  /** Destroys the scope's key. Encrypting in that scope afterwards may reject. */
  readonly shred: (scope: string) => Promise<void>;
}
