import type { Notify } from './sync-notices.js';
import type { Verdict } from './sync-rules.js';

const MAX_IN_A_ROW = 20;

/** The failures of one sync. One member's failure must not stop the others from being offboarded. */
export class Failures {
  readonly #errors = new Map<string, unknown>();
  readonly #notify: Notify;

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  /** Runs `work` for one member after another, and returns the results. It gives up when the store seems to be down. */
  async inTurn<T>(
    verdicts: readonly Verdict[],
    work: (verdict: Verdict) => Promise<T>,
  ): Promise<Map<Verdict, T>> {
    const results = new Map<Verdict, T>();
    let inARow = 0;
    for (const verdict of verdicts) {
      try {
        results.set(verdict, await work(verdict));
        inARow = 0;
      } catch (error) {
        this.#add(verdict.member.user_id, error);
        if (++inARow === MAX_IN_A_ROW) break;
      }
    }
    return results;
  }

  throwFirst(): void {
    for (const error of this.#errors.values()) throw error;
  }

  #add(userId: string, error: unknown): void {
    if (this.#errors.has(userId)) return;
    this.#errors.set(userId, error);
    this.#notify({ code: 'write_failed', userId, error });
  }
}

/** Moves the urgent members to the front, where a run of failures for others cannot make the sync give up on them. */
export function firstThose(verdicts: readonly Verdict[], isUrgent: (verdict: Verdict) => boolean): Verdict[] {
  return [...verdicts.filter(isUrgent), ...verdicts.filter((verdict) => !isUrgent(verdict))];
}
