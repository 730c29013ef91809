/** Lower-cases A to Z alone, as PHP does. `toLowerCase` would turn the Kelvin sign into a `k`. */
export function lowerAscii(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

const BLANKS = ' \t\n\r\v\0';

/** Trims what PHP's `trim` does. A no-break space stays. */
export function trimAscii(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && BLANKS.includes(text.charAt(start))) start++;
  while (start < end && BLANKS.includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** The form in which emails are stored and compared. */
export function normalizeEmail(email: string): string {
  return lowerAscii(trimAscii(email));
}
