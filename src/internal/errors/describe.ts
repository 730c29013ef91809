const INVISIBLE = /(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu;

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
