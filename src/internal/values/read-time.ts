import { show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

const RFC_3339 =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i;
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
  const date = new Date(text.toUpperCase());
  const day = Number(text.slice(8, 10));
  // `Date` reads 30 February as 2 March, so a day that not every month has must also survive on its own.
  if (!Number.isNaN(date.getTime()) && (day <= 28 || new Date(text.slice(0, 10)).getUTCDate() === day))
    return date;
  return refuse(place, 'an RFC 3339 time with an offset', show(value));
}

/**
 * Gives the function that sets one `Date` field of a value. Freezing does not stop `setTime`, so the value keeps a number,
 * and each read makes a new `Date`. The field is enumerable, for spreads and deep comparisons.
 */
export function dateField(name: string): (value: object, time: number | null) => void {
  // With a getter of its own, each value would have a shape of its own, and be slow to make.
  const slot = Symbol(name);
  const field = {
    enumerable: true,
    get(this: { readonly [slot]: number | null }): Date | null {
      return this[slot] === null ? null : Object.freeze(new Date(this[slot]));
    },
  };
  return (value, time) =>
    Object.defineProperty(Object.defineProperty(value, slot, { value: time }), name, field);
}
