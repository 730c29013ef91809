// An escape in a filter is one byte (RFC 4515), and ldapts reads it as one character. So each byte above 127 goes through its
// parser as a private-use character, and is put back afterwards.
import { EqualityFilter, FilterParser, type Filter } from 'ldapts';

const FIRST = 0x10_ff00;
const BYTE = /([\u{10ff80}-\u{10ffff}])/u;

/** Returns the filter that a string describes, or throws. */
export function parseFilter(text: string): Filter {
  const marked = text.replace(/\\([89a-f][\da-f])/gi, (_, hex: string) =>
    String.fromCodePoint(FIRST + parseInt(hex, 16)),
  );
  return restored(FilterParser.parseString(marked)) as Filter;
}

function restored(part: unknown): unknown {
  // ldapts can send other bytes than UTF-8 only in an equality.
  if (part instanceof EqualityFilter) return Object.assign(part, { value: bytesOf(String(part.value)) });
  if (typeof part === 'string') return new TextDecoder('utf-8', { fatal: true }).decode(bytesOf(part));
  if (typeof part !== 'object' || part === null) return part;
  return Object.assign(
    part,
    Object.fromEntries(Object.entries(part).map(([key, one]) => [key, restored(one)])),
  );
}

function bytesOf(marked: string): Buffer {
  return Buffer.concat(
    marked
      .split(BYTE)
      .map((piece, index) =>
        index % 2 ? Buffer.of((piece.codePointAt(0) ?? 0) - FIRST) : Buffer.from(piece),
      ),
  );
}
