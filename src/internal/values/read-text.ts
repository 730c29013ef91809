import { kindOf, show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

// Half a surrogate pair is refused with the controls: UTF-8 writes each as U+FFFD, so two ids would become one.
const FORBIDDEN = /[\p{Cc}\p{Cs}]/u;
const TOO_LONG = /^[^]{256}/u;

/** True for 1 to 255 characters, none of which is `forbidden`. Looking for one is quicker than matching all. */
export function isName(value: unknown, forbidden = FORBIDDEN): value is string {
  return typeof value === 'string' && value !== '' && !isTooLong(value) && !forbidden.test(value);
}

function isTooLong(value: unknown): boolean {
  return typeof value === 'string' && value.length > 255 && TOO_LONG.test(value);
}

/** Reads an identifier, exactly as given. `describe` decides how much of a bad one is shown. */
export function readName(value: unknown, place: Place, describe: (value: unknown) => string = show): string {
  if (isName(value)) return value;
  return refuse(
    place,
    'a string of 1 to 255 characters with no control characters',
    describe(value),
    isTooLong(value) ? 'limit_exceeded' : 'invalid_value',
  );
}

/** As `readName`, for a secret: the message does not repeat it. */
export function readSecret(value: unknown, place: Place): string {
  return readName(value, place, describeSecret);
}

function describeSecret(value: unknown): string {
  return typeof value === 'string' ? 'another string' : kindOf(value);
}

/** As `readName`, and takes the integer keys of a database as text. */
export function readId(value: unknown, place: Place): string {
  if (typeof value !== 'number' && typeof value !== 'bigint') return readName(value, place);
  if (typeof value === 'number' && !Number.isSafeInteger(value))
    refuse(place, 'a string or a safe integer', show(value));
  return readName(String(value), place);
}

/** Reads free text, which may be empty. */
export function readString(value: unknown, place: Place): string {
  return typeof value === 'string' ? value : refuse(place, 'a string', kindOf(value));
}
