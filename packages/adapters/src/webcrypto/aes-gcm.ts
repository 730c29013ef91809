import type { webcrypto } from 'node:crypto';

/** Encrypts with AES-256-GCM. It returns base64 of the IV, the ciphertext and the tag, which opens only with the same `label`. */
export async function seal(key: Uint8Array, data: Uint8Array, label: unknown[]): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const sealed = await crypto.subtle.encrypt(gcm(iv, label), await aesKey(key), Uint8Array.from(data));
  return Buffer.concat([iv, new Uint8Array(sealed)]).toString('base64');
}

/** `keyName` is for the error. */
export async function open(
  key: Uint8Array,
  text: string,
  label: unknown[],
  keyName: string,
): Promise<Uint8Array> {
  const bytes = Buffer.from(text, 'base64');
  const opened = await crypto.subtle
    .decrypt(gcm(bytes.subarray(0, 12), label), await aesKey(key), bytes.subarray(12))
    .catch((cause: unknown) => {
      throw new Error(
        `${keyName} does not fit this record, which was encrypted with another key or altered`,
        { cause },
      );
    });
  return new Uint8Array(opened);
}

function gcm(iv: Uint8Array, label: unknown[]): { name: string; iv: Uint8Array; additionalData: Uint8Array } {
  return { name: 'AES-GCM', iv, additionalData: Buffer.from(JSON.stringify(label)) };
}

function aesKey(bytes: Uint8Array): Promise<webcrypto.CryptoKey> {
  return crypto.subtle.importKey('raw', Uint8Array.from(bytes), 'AES-GCM', false, ['encrypt', 'decrypt']);
}
