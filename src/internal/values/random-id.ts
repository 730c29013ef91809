// Every runtime has it, but its types come only with Node's or the DOM's.
declare const crypto: { getRandomValues(bytes: Uint8Array): Uint8Array };

/** 128 random bits in hex, after a prefix. */
export function randomId(prefix: string): string {
  return (
    prefix +
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, '0')).join(
      '',
    )
  );
}
