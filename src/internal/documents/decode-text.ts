import { kindOf } from '../errors/describe.js';
import { refuse, ROOT } from '../errors/refuse.js';
import { checkSize, MAX_BYTES } from './document-limits.js';
import { placeIn } from './scan-json.js';

// Every runtime has these, but their types come only with Node's or the DOM's.
declare const TextDecoder: new (
  label: string,
  options?: { fatal: true },
) => { decode(bytes: Uint8Array): string };
declare const TextEncoder: new () => { encode(text: string): Uint8Array };

/** The text of a document that came as text or bytes, with no byte-order mark. `null` for any other input. */
export function textOf(input: unknown): string | null {
  if (typeof input === 'string') {
    checkSize(input.length);
    // UTF-8 takes three bytes at most for each unit of a string.
    if (input.length * 3 > MAX_BYTES) checkSize(new TextEncoder().encode(input).length);
    return withoutMark(input);
  }
  const bytes = bytesOf(input);
  if (bytes === null) return null;
  checkSize(bytes.length);
  return withoutMark(decode(bytes));
}

function withoutMark(text: string): string {
  return text.replace(/^\uFEFF+/, '');
}

function bytesOf(input: unknown): Uint8Array | null {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  return kindOf(input) === 'arraybuffer' ? new Uint8Array(input as ArrayBuffer) : null;
}

/** JSON starts with an ASCII character, so without a mark the zero bytes tell the encoding. */
function decode(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  const bigEndian = a === 0 || (a === 0xfe && b === 0xff);
  const littleEndian = b === 0 || (a === 0xff && b === 0xfe);
  if (littleEndian && (bigEndian || (c === 0 && d === 0)))
    refuse(ROOT, 'UTF-8 or UTF-16', 'UTF-32 or binary data');
  if (!bigEndian && !littleEndian) {
    return decodeAs(
      'utf-8',
      bytes,
      'bytes of another encoding, such as Windows-1252 (save the file as UTF-8)',
    );
  }
  // Not every runtime decodes big-endian text.
  const ordered = bigEndian ? bytes.map((byte, index) => bytes[index ^ 1] ?? byte) : bytes;
  return decodeAs('utf-16le', ordered, 'UTF-16 that is cut short or broken');
}

function decodeAs(encoding: string, bytes: Uint8Array, fault: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    return refuse(ROOT, `UTF-8 or UTF-16 at ${placeIn(text, text.indexOf('\uFFFD'))}`, fault);
  }
}
