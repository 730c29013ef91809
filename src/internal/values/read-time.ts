import { show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

const RFC_3339 = /^(\d{4}-\d\d-\d\d)T([01]\d|2[0-3]):\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;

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
  return RFC_3339.test(new Date(time).toJSON())
    ? time
    : refuse(place, 'a valid Date in the years 0 to 9999', show(value));
}

/** Reads RFC 3339 text. A time with no offset would mean another moment on each machine. */
export function readTimestamp(value: unknown, place: Place): Date {
  const [text = '', day = ''] = (typeof value === 'string' ? RFC_3339.exec(value) : null) ?? [];
  const date = new Date(text.toUpperCase());
  // `Date` reads 30 February as 2 March, so the day must also survive on its own.
  if (date.toJSON() && new Date(day).toJSON().startsWith(day)) return date;
  return refuse(place, 'an RFC 3339 time with an offset', show(value));
}
