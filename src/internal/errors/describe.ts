/** Any character that shows nothing, except the plain space. The last two are a blank Braille cell and a blank note head. */
export const INVISIBLE = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800\u{1d159}]/gu;

/** Quotes a user's text for a message: shortened, with invisible characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(INVISIBLE, escape);
}

/** Writes a character as JavaScript would in a string, such as `\u200b`. */
function escape(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16);
  return hex.length > 4 ? `\\u{${hex}}` : `\\u${hex.padStart(4, '0')}`;
}

/** Names the kind of a value and never its content, so it is safe for secrets. */
export function kindOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value).slice(8, -1).toLowerCase();
  } catch {
    return 'proxy';
  }
}

/** Shows a value that is no secret: text and numbers as they are, the rest by kind. */
export function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  return typeof value === 'number' ? String(value) : kindOf(value);
}

/** Names the first character of a string by its code point, such as `U+200B`. */
export function codePointOf(text: string): string {
  return `U+${(text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}
