import { show } from '../errors/describe.js';
import { refuse } from '../errors/refuse.js';

/**
 * A `Clock` that moves only when you call `advance`.
 *
 * @example
 * ```ts
 * const clock = new ManualClock();
 * clock.advance(60_000);
 * ```
 *
 * @sealed
 */
export class ManualClock {
  /** Milliseconds since the Unix epoch. */
  readonly now: () => number;
  /** Moves the time forward by some milliseconds. */
  readonly advance: (milliseconds: number) => void;

  /** Starts at `start`, in epoch milliseconds. Default: the first moment of 2030 in UTC. */
  constructor(start: number = Date.UTC(2030, 0)) {
    let time = readMilliseconds(start, 'start');
    this.now = () => time;
    this.advance = (milliseconds) => {
      time += readMilliseconds(milliseconds, 'milliseconds');
    };
  }
}

function readMilliseconds(value: number, place: string): number {
  return Number.isFinite(value) && value >= 0 ? value : refuse(place, 'milliseconds from 0', show(value));
}
