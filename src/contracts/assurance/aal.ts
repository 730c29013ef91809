import type { Place } from '../../internal/errors/refuse.js';
import { readOneOf } from '../../internal/values/read-scalar.js';

/**
 * The authenticator assurance levels (AALs) of NIST SP 800-63B, which say how strongly a user has proven who
 * they are.
 */
export const Aal = /* @__PURE__ */ Object.freeze({
  /** One factor, such as a password. */
  AAL1: 'aal1',
  /**
   * Two factors, such as a password and a code from an authenticator app, or a passkey that verifies its
   * user.
   */
  AAL2: 'aal2',
  /**
   * Two factors, with a phishing-resistant key that cannot be exported. A passkey that syncs between devices
   * does not qualify.
   */
  AAL3: 'aal3',
} as const);

/** One of the assurance levels. */
export type Aal = (typeof Aal)[keyof typeof Aal];

const LEVELS: readonly Aal[] = /* @__PURE__ */ Object.values(Aal);

/** Returns true if the value is one of the values of `Aal`. */
export function isAal(value: unknown): value is Aal {
  return value === 'aal1' || value === 'aal2' || value === 'aal3';
}

/** Returns 1, 2 or 3 for an AAL, and 0 for anything else. */
export function aalRank(aal: Aal): number {
  return LEVELS.indexOf(aal) + 1;
}

/** Returns true if `current` is at least `required`. It returns false if `required` is not an AAL. */
export function aalSatisfies(current: Aal, required: Aal): boolean {
  return isAal(required) && aalRank(current) >= aalRank(required);
}

/**
 * Returns the AAL that a string names, or AAL1 for any other value. Use it only for an AAL that someone
 * holds. For a required AAL, a typo would lower the requirement, so validate that with {@link isAal}.
 */
export function aalFromString(value: string | null | undefined): Aal {
  return isAal(value) ? value : Aal.AAL1;
}

export function readAal(value: unknown, place: Place): Aal {
  return isAal(value) ? value : readOneOf(LEVELS, value, place);
}
