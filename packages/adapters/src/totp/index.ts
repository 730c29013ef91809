/**
 * Enrols and checks authenticator apps, which show time-based one-time passwords (TOTP). It needs the package
 * `otplib`.
 *
 * @packageDocumentation
 */

import { assertPeer } from '../internal/peers.js';

assertPeer('otplib');

export type { FactorMethod } from '../internal/factors/factor-method.js';
export type { EnrolledFactor, FactorStore } from '../internal/factors/factor-store.js';
export { memoryFactorStore } from '../internal/factors/memory-factor-store.js';
export { totpMethod, type TotpMethodOptions } from './method.js';
export { totpVerifier, type TotpOptions } from './verifier.js';
