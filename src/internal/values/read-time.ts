import { show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

const RFC_3339 =
  /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/i;
const YEAR_0 = -62_167_219_200_000;
const YEAR_10000 = 253_402_300_800_000;

/** A time that was read from text, on its way to a constructor. Making a `Date` of it would take longer than reading it. */
class Timestamp {
  declare readonly time: number;

  constructor(time: number) {
    this.time = time;
  }
}

/** The epoch milliseconds of a `Date` from any realm; `NaN` for anything else. */
export function timeOf(value: unknown): number {
  try {
    return value instanceof Timestamp ? value.time : Date.prototype.getTime.call(value as Date);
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

/**
 * Reads RFC 3339 text, for `readDate`. A time with no offset would mean another moment on each machine, and `Date` would
 * read 30 February as 2 March.
 */
export function readTimestamp(value: unknown, place: Place): Timestamp {
  const text = typeof value === 'string' && RFC_3339.test(value) ? value : '';
  const digit = (index: number): number => text.charCodeAt(index) - 48;
  const pair = (index: number): number => digit(index) * 10 + digit(index + 1);
  const year = pair(0) * 100 + pair(2);
  const day = firstDayOf(year, pair(5)) + pair(8) - 1;
  if (!(day < firstDayOf(year, pair(5) + 1))) refuse(place, 'an RFC 3339 time with an offset', show(value));

  const zone = text.length - (text[text.length - 3] === ':' ? 6 : 1);
  const offset =
    zone === text.length - 1 ? 0 : (text[zone] === '-' ? -1 : 1) * (pair(zone + 1) * 60 + pair(zone + 4));
  let time = ((day * 24 + pair(11)) * 60 + pair(14) - offset) * 60 + pair(17);
  for (let index = 20; index < 23; index++) time = time * 10 + (index < zone ? digit(index) : 0);
  return new Timestamp(time);
}

/** The days from 1970 to the start of a month. It counts each year from March, so that a leap day comes last. */
function firstDayOf(year: number, month: number): number {
  const years = month < 3 ? year - 1 : year;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) - 719_468;
}

/**
 * Gives the function that sets one `Date` field of a value. Freezing does not stop `setTime`, so the value keeps a number,
 * and each read makes a new `Date`. The field is enumerable, for spreads and deep comparisons.
 */
export function dateField(name: string): (value: object, time: number | null) => void {
  // With a getter of its own, each value would have a shape of its own, and be slow to make. A private field would be
  // faster than this slot, but cannot be read through a proxy.
  const slot = Symbol(name);
  const field = {
    enumerable: true,
    get(this: { readonly [slot]: number }): Date {
      return Object.freeze(new Date(this[slot]));
    },
  };
  return (value, time) => {
    if (time === null) (value as Record<string, null>)[name] = null;
    else Object.defineProperty(Object.defineProperty(value, slot, { value: time }), name, field);
  };
}
