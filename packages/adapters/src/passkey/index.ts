/**
 * Enrols and checks passkeys. It needs the package `@simplewebauthn/server`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('@simplewebauthn/server');

export type { FactorMethod } from '../internal/factors/factor-method.js';
export type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
export { memoryFactorStore } from '../internal/factors/memory-factor-store.js';
export { passkeyFactor, type PasskeyOptions } from './factor.js';
export { passkeyMethod, type PasskeyMethodOptions } from './method.js';
export type { Passkey } from './passkey.js';
export type { RelyingPartyOptions } from './relying-party.js';
