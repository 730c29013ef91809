import type { Place } from '../../internal/errors/refuse.js';
import { readOneOf } from '../../internal/values/read-scalar.js';

/** Authenticator assurance levels, as in NIST SP 800-63B. */
export const Aal = /* @__PURE__ */ Object.freeze({
  /** One factor, such as a password. */
  AAL1: 'aal1',
  /** Two factors, such as a password and a TOTP code. */
  AAL2: 'aal2',
  /** Two factors, one of them a phishing-resistant hardware key. */
  AAL3: 'aal3',
} as const);

/** One of the assurance levels. */
export type Aal = (typeof Aal)[keyof typeof Aal];

const LEVELS: readonly Aal[] = /* @__PURE__ */ Object.values(Aal);

/** True for exactly the values of `Aal`. */
export function isAal(value: unknown): value is Aal {
  return LEVELS.includes(value as Aal);
}

/** 1, 2 or 3. Anything that is no level ranks 0. */
export function aalRank(aal: Aal): number {
  return LEVELS.indexOf(aal) + 1;
}

/** True when `current` is at least `required`. An unknown required level is never satisfied. */
export function aalSatisfies(current: Aal, required: Aal): boolean {
  return isAal(required) && aalRank(current) >= aalRank(required);
}

/**
 * Reads the level that somebody holds: anything unknown is AAL1.
 * Never use it for a required level, where a typo would lower the bar. Use {@link isAal} there.
 */
export function aalFromString(value: string | null | undefined): Aal {
  return isAal(value) ? value : Aal.AAL1;
}

export function readAal(value: unknown, place: Place): Aal {
  return readOneOf(LEVELS, value, place);
}
