import { show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

const RFC_3339 =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i;
const YEAR_0 = -62_167_219_200_000;
const YEAR_10000 = 253_402_300_800_000;

/** The epoch milliseconds of a `Date` from any realm; `NaN` for anything else. */
export function timeOf(value: unknown): number {
  try {
    return Date.prototype.getTime.call(value as Date);
  } catch {
    return NaN;
  }
}

/** Reads a `Date` that RFC 3339 can write, as epoch milliseconds. */
export function readDate(value: unknown, place: Place): number {
  const time = timeOf(value);
  return time >= YEAR_0 && time < YEAR_10000
    ? time
    : refuse(place, 'a valid Date in the years 0 to 9999', show(value));
}

/** Reads RFC 3339 text. A time with no offset would mean another moment on each machine. */
export function readTimestamp(value: unknown, place: Place): Date {
  const text = typeof value === 'string' && RFC_3339.test(value) ? value : '';
  const at = (index: number): number => (text.charCodeAt(index) - 48) * 10 + text.charCodeAt(index + 1) - 48;
  // `Date` is slow to parse, so the form that `toJSON` writes for a day that every month has is read here.
  if (text.length === 24 && text[23] === 'Z' && at(0) > 0 && at(8) <= 28) {
    const milliseconds = at(20) * 10 + (at(21) % 10);
    return new Date(Date.UTC(at(0) * 100 + at(2), at(5) - 1, at(8), at(11), at(14), at(17), milliseconds));
  }
  const date = new Date(text.toUpperCase());
  // `Date` reads 30 February as 2 March, so the day must also survive on its own.
  if (!Number.isNaN(date.getTime()) && new Date(text.slice(0, 10)).getUTCDate() === at(8)) return date;
  return refuse(place, 'an RFC 3339 time with an offset', show(value));
}

/**
 * Gives the function that sets one `Date` field of a value. Freezing does not stop `setTime`, so the value keeps a number,
 * and each read makes a new `Date`. The field is enumerable, for spreads and deep comparisons.
 */
export function dateField(name: string): (value: object, time: number | null) => void {
  class Slot extends Extension {
    readonly #time: number;

    constructor(value: object, time: number) {
      super(value);
      this.#time = time;
    }

    // With a getter of its own, each value would have a shape of its own, and be slow to make.
    static readonly field = {
      enumerable: true,
      get(this: Slot): Date {
        return Object.freeze(new Date(this.#time));
      },
    };
  }
  return (value, time) => {
    if (time === null) (value as Record<string, null>)[name] = null;
    else Object.defineProperty(new Slot(value, time), name, Slot.field);
  };
}

/** Its constructor returns the object that it is given, so a subclass adds its private fields to that object. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- only a constructor can do that
class Extension {
  constructor(value: object) {
    return value;
  }
}
