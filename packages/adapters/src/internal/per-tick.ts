// Lets the requests of a busy process share round trips. Nothing is cached, and no call joins one that was sent.
import { setImmediate } from 'node:timers';
import { isTimeout } from './timely.js';

export interface Lookup<Row> {
  readonly timeoutMs: number;
  /** Answers for one key, within `timeoutMs`. */
  readonly alone: (key: string, timeoutMs: number) => Promise<Row | undefined>;
  /** Returns a row at the index of each key that it can answer for at once. Any other key is then asked about alone. */
  readonly together: (keys: string[]) => Promise<readonly (Row | undefined)[]>;
}

interface Batch<Row> {
  /** What the callers of each key get. */
  readonly answers: Map<string, Promise<Row | undefined>>;
  /** The rows that were found together, and the time that is left for the other keys. */
  readonly result: Promise<{ readonly rows: readonly (Row | undefined)[]; readonly timeLeft: number }>;
}

/** A larger batch would gain little, and hold up the server's other clients. */
const MAX_BATCH = 100;

/** Returns a lookup that is sent at once in a quiet process, and otherwise with the others of its turn of the event loop. */
export function perTick<Row>({
  timeoutMs,
  alone,
  together,
}: Lookup<Row>): (key: string) => Promise<Row | undefined> {
  let [inProgress, wasBusy] = [0, false];
  let open: Batch<Row> | undefined;

  function newBatch(): Batch<Row> {
    const answers: Batch<Row>['answers'] = new Map();
    const result = new Promise((wake) => setImmediate(wake)).then(async () => {
      if (open?.answers === answers) open = undefined;
      wasBusy = answers.size > 1;
      const sentAt = performance.now();
      const rows = wasBusy ? await together([...answers.keys()]).catch(unlessLate) : [];
      // A stalled event loop may have used up the time, which is no reason to fail.
      return { rows, timeLeft: Math.max(timeoutMs - Math.floor(performance.now() - sentAt), timeoutMs / 2) };
    });
    return { answers, result };
  }

  function join(key: string): Promise<Row | undefined> {
    if (open === undefined || open.answers.size === MAX_BATCH) open = newBatch();
    const { answers, result } = open;
    const index = answers.size;
    const answer =
      answers.get(key) ?? result.then(({ rows, timeLeft }) => rows[index] ?? alone(key, timeLeft));
    answers.set(key, answer);
    return answer;
  }

  return async (key) => {
    try {
      return await (inProgress++ === 0 && !wasBusy ? alone(key, timeoutMs) : join(key));
    } finally {
      inProgress--;
    }
  };
}

/** One damaged row can fail a whole batch, so each key gets another try. */
function unlessLate(error: unknown): [] {
  if (isTimeout(error)) throw error;
  return [];
}
