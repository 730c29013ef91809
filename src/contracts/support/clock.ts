/** The source of time for every rule that depends on it. `Date` itself is one. */
export interface Clock {
  /** Milliseconds since the Unix epoch. */
  readonly now: () => number;
}
