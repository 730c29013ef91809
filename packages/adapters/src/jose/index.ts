/**
 * Signs and verifies JSON Web Tokens. It needs the package `jose`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('jose');

export type { SigningKeyStore } from './key-store.js';
export { joseSigner, type JoseOptions, type JoseSigner } from './signer.js';
