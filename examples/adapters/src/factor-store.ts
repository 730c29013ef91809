import type { ChallengeFactor, FactorVerifier, SubjectRef } from 'iam-contracts';
import type { Passkey } from './passkey-factor.js';

/** What a subject enrolled. In your own store, encrypt a TOTP secret with a `SecretCipher`. */
export type Enrolled =
  { readonly method: 'totp'; readonly secret: string } | ({ readonly method: 'passkey' } & Passkey);

/** Where the subjects' factors are kept. Each member is atomic. */
export interface FactorStore {
  /** The oldest first. */
  readonly list: (subject: SubjectRef) => Promise<readonly Enrolled[]>;
  /** Adds a factor if the subject has `known` of them. An enrolment that began with none took no step-up, so it may add only the first. */
  readonly add: (subject: SubjectRef, factor: Enrolled, known: number) => Promise<boolean>;
  /** Moves one of the subject's counters, and says whether `value` is higher than it was. From 0, any value will do. */
  readonly advance: (subject: SubjectRef, counter: string, value: number) => Promise<boolean>;
}

/** One way to step up, over a `FactorStore`. */
export interface Method {
  readonly factor: FactorVerifier | ChallengeFactor;
  /** Its right answer adds a factor. Run it through `createStepUpProvider` at AAL1, which gives it an expiry and limits. */
  readonly enrolment: ChallengeFactor;
}

/** It keeps nothing, so it is for trials. */
export function memoryFactorStore(): FactorStore {
  const factors = new Map<string, readonly Enrolled[]>();
  const counters = new Map<string, number>();
  return {
    list: async (subject) => factors.get(String(subject)) ?? [],
    async add(subject, factor, known) {
      const held = factors.get(String(subject)) ?? [];
      if (held.length === known) factors.set(String(subject), [...held, factor]);
      return held.length === known;
    },
    async advance(subject, counter, value) {
      const key = JSON.stringify([subject, counter]);
      const last = counters.get(key) ?? 0;
      counters.set(key, Math.max(last, value));
      return value > last || last === 0;
    },
  };
}
