import { kindOf, show } from '../errors/describe.js';
import { refuse, type Place } from '../errors/refuse.js';

// Half a surrogate pair is refused with the controls: UTF-8 writes each as U+FFFD, so two ids would become one.
const NAME = /^[^\p{Cc}\p{Cs}]{1,255}$/u;
const TOO_LONG = /^[^]{256}/u;

/** True for a few printable ASCII characters. For so few, a loop is quicker than a pattern. */
function isShortAscii(text: string): boolean {
  if (text.length > 8) return false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 32 || code > 126) return false;
  }
  return text !== '';
}

/** Reads an identifier, exactly as given. `describe` decides how much of a bad one is shown. */
export function readName(value: unknown, place: Place, describe: (value: unknown) => string = show): string {
  if (typeof value === 'string' && (isShortAscii(value) || NAME.test(value))) return value;
  return refuse(
    place,
    'text of 1 to 255 characters with no control characters',
    describe(value),
    typeof value === 'string' && TOO_LONG.test(value) ? 'limit_exceeded' : 'invalid_value',
  );
}

/** As `readName`, for a secret: the message does not repeat it. */
export function readSecret(value: unknown, place: Place): string {
  return readName(value, place, (bad) => (typeof bad === 'string' ? 'other text' : kindOf(bad)));
}

/** As `readName`, and takes the integer keys of a database as text. */
export function readId(value: unknown, place: Place): string {
  if (typeof value !== 'number' && typeof value !== 'bigint') return readName(value, place);
  if (typeof value === 'number' && !Number.isSafeInteger(value))
    refuse(place, 'text or a safe integer', show(value));
  return readName(String(value), place);
}

/** Reads free text, which may be empty. */
export function readString(value: unknown, place: Place): string {
  return typeof value === 'string' ? value : refuse(place, 'text', kindOf(value));
}
