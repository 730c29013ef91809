import { ContractError, type KeyProvider, type SecretCipher, type WrappedKey } from 'iam-contracts';
import { check, withFunctions } from '../internal/options.js';
import { open, seal } from './aes-gcm.js';

/**
 * Your storage for the key of each scope. Shredding a scope is final only once the backups of this storage are gone
 * too. To test yours, run `secretCipherChecks` on a cipher that uses it.
 */
export interface ScopeKeys {
  /** Returns the scope's key, or `null`. */
  readonly get: (scope: string) => Promise<WrappedKey | null>;
  /** Stores the key unless the scope has one, in one atomic step. It returns the key that is then stored. */
  readonly putIfAbsent: (scope: string, key: WrappedKey) => Promise<WrappedKey>;
  /** Removes the scope's key, if there is one. */
  readonly delete: (scope: string) => Promise<void>;
}

const unsupported = (): Promise<never> =>
  Promise.reject(
    new ContractError('unsupported', 'this cipher was created without a store for the keys of scopes'),
  );
const NO_SCOPES: ScopeKeys = { get: unsupported, putIfAbsent: unsupported, delete: unsupported };

/**
 * Returns a `SecretCipher` that encrypts with AES-256-GCM. A value without a scope has a data key of its own, which
 * is wrapped in its record. The values of a scope share a key, which only `scopes` holds.
 *
 * @param keys - Wraps the data keys.
 * @param scopes - Stores the keys of scopes. Without it, a call with a scope rejects with `unsupported`.
 * @throws A `ContractError` if an argument is malformed.
 *
 * @example
 * ```ts
 * const cipher = webCryptoCipher(webCryptoKeyProvider(masterKey));
 * ```
 */
export function webCryptoCipher(keys: KeyProvider, scopes: ScopeKeys = NO_SCOPES): SecretCipher {
  check(withFunctions('generateDataKey', 'unwrapDataKey'), keys, 'keys');
  check(withFunctions('get', 'putIfAbsent', 'delete'), scopes, 'scopes');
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
