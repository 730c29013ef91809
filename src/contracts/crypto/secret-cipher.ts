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
  /** The scope that this value belongs to. Shredding the scope makes the value unreadable. */
  readonly scope: string | null;
}

/**
 * Encrypts secrets and personal data, and can make a whole scope unreadable.
 *
 * @remarks
 * - CIPHER-1: Decrypting returns the string that was encrypted, and the stored record does not reveal it.
 * - CIPHER-2: Every ciphertext is different, even for the same plaintext.
 * - CIPHER-3: Decrypting rejects if the ciphertext or the data key has been altered or shortened.
 * - CIPHER-4: `shred` makes every value in its scope permanently unreadable, and does not affect other scopes.
 */
export interface SecretCipher {
  /** Encrypts a string. Pass a scope, such as a subject, if you may need to shred it later. */
  readonly encrypt: (plaintext: string, scope?: string | null) => Promise<EncryptedSecret>;
  /** Decrypts a stored record. */
  readonly decrypt: (value: EncryptedSecret) => Promise<string>;
  /** Destroys the scope's key. Encrypting in that scope afterwards may reject. */
  readonly shred: (scope: string) => Promise<void>;
}
