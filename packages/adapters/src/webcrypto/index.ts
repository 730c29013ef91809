/**
 * Encrypts secrets under your own master keys, with Node's Web Crypto API. It needs no other package.
 *
 * @packageDocumentation
 */

export { webCryptoCipher, type ScopeKeys, type WebCryptoCipherOptions } from './cipher.js';
export { webCryptoKeyProvider, type KeyRing, type WebCryptoKeyOptions } from './key-provider.js';
