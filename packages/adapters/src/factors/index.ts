/**
 * Owns the whole life of a user's second factors: enrolment, step-up, removal, recovery codes and a reset by staff. It needs no
 * other package, but each method does.
 *
 * @packageDocumentation
 */

export type { FactorMethod } from '../internal/factors/factor-method.js';
export { secondFactors } from './create.js';
export type { FactorEvent, SecondFactorsOptions } from './options.js';
export type { FactorReason, FactorResult, ListedFactor } from './result.js';
export type { FactorAnswer, SecondFactors } from './second-factors.js';
