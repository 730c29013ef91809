import { ContractError, type KeyProvider, type SecretCipher, type WrappedKey } from 'iam-contracts';
import { tell } from '../internal/on-error.js';
import { check, readOptions, SHARED, withFunctions } from '../internal/options.js';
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
  /**
   * Stores `key` only if the scope's key is still `old`, in one atomic step, and never for a scope that has no key. With
   * this member, a scope's key moves to the active master key when it is used.
   */
  readonly replace?: ((scope: string, old: WrappedKey, key: WrappedKey) => Promise<unknown>) | undefined;
  /** Removes the scope's key, if there is one. */
  readonly delete: (scope: string) => Promise<void>;
}

/** The options of {@link webCryptoCipher}. */
export interface WebCryptoCipherOptions {
  /** Called when a scope's key could not be moved to the active master key. Its next use tries again. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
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
export function webCryptoCipher(
  keys: KeyProvider,
  scopes?: ScopeKeys | null,
  options: WebCryptoCipherOptions = {},
): SecretCipher {
  const store = scopes ?? NO_SCOPES;
  check(withFunctions('generateDataKey', 'unwrapDataKey'), keys, 'keys');
  check(withFunctions('get', 'putIfAbsent', 'delete'), store, 'scopes');
  const { onError } = readOptions(options, { onError: SHARED.onError });

  /** Only a new record shows which master key is active. */
  async function moveToActiveKey(scope: string, old: WrappedKey, dataKey: Uint8Array): Promise<void> {
    const key = await keys.wrapDataKey(dataKey);
    if (key.key_id !== old.key_id || key.key_version !== old.key_version)
      await store.replace?.(scope, old, key);
  }

  async function unwrap(wrapped: WrappedKey, scope: string | null): Promise<Uint8Array> {
    const dataKey = await keys.unwrapDataKey(wrapped);
    if (scope !== null && store.replace)
      await moveToActiveKey(scope, wrapped, dataKey).catch((error: unknown) => tell(onError, error));
    return dataKey;
  }

  return {
    async encrypt(plaintext, scope = null) {
      const fresh = async (): Promise<WrappedKey> => (await keys.generateDataKey()).wrapped;
      const wrapped =
        scope === null
          ? await fresh()
          : ((await store.get(scope)) ?? (await store.putIfAbsent(scope, await fresh())));
      const ciphertext = await seal(await unwrap(wrapped, scope), Buffer.from(plaintext), [scope]);
      return { ...wrapped, ciphertext, wrapped_dek: scope === null ? wrapped.ciphertext : null, scope };
    },
    async decrypt({ ciphertext, wrapped_dek, key_id, key_version, scope }) {
      const wrapped =
        scope === null ? { ciphertext: wrapped_dek ?? '', key_id, key_version } : await store.get(scope);
      if (wrapped === null) throw new Error('the scope was shredded');
      const opened = await open(await unwrap(wrapped, scope), ciphertext, [scope], 'the data key');
      return Buffer.from(opened).toString();
    },
    shred: (scope) => store.delete(scope),
  };
}
