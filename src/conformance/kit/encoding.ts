/** For ASCII text, or bytes. */
export function toBase64(data: string | Uint8Array): string {
  return btoa(binaryOf(data));
}

export function toBase64Url(data: string | Uint8Array): string {
  return toBase64(data).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

export function fromBase64Url(text: string): string {
  return atob(text.replaceAll('-', '+').replaceAll('_', '/'));
}

export function toHex(data: string | Uint8Array): string {
  return binaryOf(data).replace(/[^]/g, (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0'));
}

/** True when a stored record shows a secret: as it is, in hex, or in base64 at any offset. */
export function reveals(record: unknown, secret: string | Uint8Array): boolean {
  const text = JSON.stringify(record).replaceAll('+', '-').replaceAll('/', '_');
  const shifted = [0, 1, 2].map((offset) => toBase64Url(binaryOf(secret).slice(offset, offset + 18)));
  return [binaryOf(secret), toHex(secret), ...shifted].some((form) => text.includes(form));
}

/** A text as it is, and as code that only disguises it would write it. */
export function spellings(text: string): string[] {
  const ascii = encodeURI(text);
  // Its random part may be bytes, which the other of hex and base64 writes too.
  const [base64 = ''] = /[\w+/-]{20,}$/.exec(text.replace(/=+$/, '')) ?? [];
  const [hex = ''] = /(?:[\da-f]{2})+$/.exec(text.replaceAll('-', '')) ?? [];
  const bytes = hex.replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
  const recoded = [toHex(fromBase64Url(base64.slice(0, base64.length & ~3))), toBase64Url(bytes)];
  return [
    text,
    text.replaceAll('-', ''),
    toHex(ascii),
    btoa(ascii),
    toBase64Url(ascii),
    ...recoded.filter(({ length }) => length >= 16),
  ];
}

function binaryOf(data: string | Uint8Array): string {
  return typeof data === 'string' ? data : String.fromCharCode(...data);
}
