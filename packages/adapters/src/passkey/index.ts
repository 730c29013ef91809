/**
 * Enrols and checks passkeys. It needs the package `@simplewebauthn/server`.
 *
 * @packageDocumentation
 */

export type {
  EnrolledFactor,
  EnrolmentFlowOptions,
  FactorMethod,
  FactorStore,
} from '../internal/factor-store.js';
export { memoryFactorStore } from '../internal/memory-factor-store.js';
export { passkeyFactor, type PasskeyOptions } from './factor.js';
export { passkeyMethod, type PasskeyMethodOptions } from './method.js';
export type { Passkey } from './passkey.js';
