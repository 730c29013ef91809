/** What one of the gate's checks found. */
export interface Outcome {
  /** One line that says how much was checked. */
  readonly summary: string;
  readonly failures: readonly string[];
}
