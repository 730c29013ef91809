import { kindOf } from '../errors/describe.js';
import { refuse, ROOT } from '../errors/refuse.js';
import { checkSize, MAX_BYTES } from './document-limits.js';

/** The text of a document that came as a string or as bytes, with no byte-order mark. `null` for any other input. */
export function textOf(input: unknown): string | null {
  const text =
    ArrayBuffer.isView(input) || kindOf(input) === 'arraybuffer' ? decode(input as BufferSource) : input;
  if (typeof text !== 'string') return null;
  checkSize(text.length);
  // UTF-8 takes three bytes at most for each unit of a string.
  if (text.length * 3 > MAX_BYTES) checkSize(new TextEncoder().encode(text).length);
  // JSON never has a NUL, and UTF-16 has one in each ASCII character.
  return text.includes('\0') ? refuseEncoding() : text.replace(/^\uFEFF+/, '');
}

function decode(bytes: BufferSource): string {
  checkSize(bytes.byteLength);
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    return decoder.decode(bytes);
  } catch {
    return refuseEncoding();
  }
}

function refuseEncoding(): never {
  return refuse(ROOT, 'UTF-8', 'another encoding (save the file as UTF-8)');
}
