/** What a call knows of its time limit. */
export interface Deadline {
  /**
   * Returns the milliseconds for which the caller will certainly still wait. It throws a `TimeoutError` if there are
   * none, so call it before sending anything. Under overload, that also keeps the server for calls that can still finish.
   */
  readonly timeLeft: () => number;
  /** Set this to stop the work in progress. It is called at the timeout, before the caller goes on. */
  onTimeout?: (() => void) | undefined;
}

// The time is counted in slices. A stalled event loop then uses up only one, and does not fail every call in progress.
const SLICES = 8;

/** Runs a call, and rejects with a `TimeoutError` when the server is late. */
export function timely<T>(
  server: string,
  timeoutMs: number,
  call: (deadline: Deadline) => Promise<T>,
): Promise<T> {
  const slice = Math.ceil(timeoutMs / SLICES);
  let slicesLeft = SLICES;
  const deadline: Deadline = {
    timeLeft() {
      if (slicesLeft <= 1) throw timedOut(server);
      return (slicesLeft - 1) * slice;
    },
  };
  return new Promise((resolve, reject) => {
    const result = call(deadline);
    let last: NodeJS.Immediate | undefined;
    const timer = setInterval(() => {
      if (--slicesLeft > 0) return;
      clearInterval(timer);
      // Timers run before sockets are read, and the reply may be waiting in one.
      last = setImmediate(() => {
        reject(timedOut(server));
        deadline.onTimeout?.();
      });
    }, slice);
    void result.then(resolve, reject).then(() => {
      clearInterval(timer);
      clearImmediate(last);
    });
  });
}

export function timedOut(server: string): Error {
  return new DOMException(`${server} timed out`, 'TimeoutError');
}

export function isTimeout(error: unknown): boolean {
  return (error as Error | null | undefined)?.name === 'TimeoutError';
}
