// Decides when a call gets a connection, and whether it is still worth sending.
import { timedOut, timely, type Deadline } from '../internal/timely.js';
import { borrow, type Connection } from './borrow.js';
import type { PostgresPool } from './pool.js';

/** Runs `work` within the timeout, or what is left of it. `row` names what it may have to wait for on the server, if anything. */
export type Call = <T>(
  row: string | null,
  work: (connection: Connection, deadline: Deadline) => Promise<T>,
  timeLeft?: number,
) => Promise<T>;

export function queueOf(pool: PostgresPool, timeoutMs: number): Call {
  const lastCalls = new Map<string, Promise<unknown>>();
  let overloadedUntil = 0;

  /**
   * Once calls time out in the pool's queue, one that has waited there for a quarter of its time fails too. The queue
   * then stays short, and new calls are served as soon as the overload ends.
   */
  function admit(deadline: Deadline, leftBefore: number): void {
    try {
      const waited = leftBefore - deadline.timeLeft();
      if (waited >= timeoutMs / 4 && performance.now() < overloadedUntil) throw timedOut('PostgreSQL');
    } catch (error) {
      overloadedUntil = performance.now() + timeoutMs;
      throw error;
    }
  }

  return (row, work, timeLeft = timeoutMs) => {
    // Calls for one row take turns, so that a locked row cannot use up the pool.
    const before = row === null ? undefined : lastCalls.get(row);
    const result = timely('PostgreSQL', timeLeft, async (deadline) => {
      if (before !== undefined) await before;
      const left = deadline.timeLeft();
      return borrow(pool, deadline, (connection) => (admit(deadline, left), work(connection, deadline)));
    });
    if (row !== null) {
      const forget = (): boolean => lastCalls.get(row) === turn && lastCalls.delete(row);
      const turn: Promise<unknown> = result.then(forget, forget);
      lastCalls.set(row, turn);
    }
    return result;
  };
}
