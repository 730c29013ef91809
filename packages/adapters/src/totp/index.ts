/**
 * Enrols and checks authenticator apps, which show time-based one-time passwords (TOTP). It needs the package
 * `otplib`.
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
export { totpMethod, type TotpMethodOptions } from './method.js';
export { totpVerifier, type TotpOptions } from './verifier.js';
