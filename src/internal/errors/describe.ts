/** Quotes a user's text for a message: shortened, with invisible characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text).replace(
    /(?! )[\p{C}\p{Z}]/gu,
    escapeCharacter,
  );
}

/** Writes a character as JavaScript can in a string, such as `\u{200b}`. */
export function escapeCharacter(character: string): string {
  return `\\u{${(character.codePointAt(0) ?? 0).toString(16)}}`;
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
