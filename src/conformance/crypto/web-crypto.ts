// Signs and verifies a JWT without the adapter's help.
import { show } from '../../internal/errors/describe.js';
import { fromBase64Url, toBase64Url } from '../kit/encoding.js';
import { expectThat } from '../kit/expect.js';

type Params = Algorithm & Readonly<Record<string, unknown>>;
type Jwk = Readonly<Record<string, unknown>>;

/** Signature algorithms of JOSE that WebCrypto lacks. */
const BEYOND_WEBCRYPTO = /^(ES256K|Ed448|ML-DSA-\d+)$/;

/** The parameters of an `alg` of RFC 7518, or `null` for one that WebCrypto cannot do. */
export function paramsOf(alg: unknown, curve?: unknown): Params | null {
  if (BEYOND_WEBCRYPTO.test(String(alg)) || curve === 'Ed448') return null;
  if (alg === 'EdDSA' || alg === 'Ed25519') return { name: 'Ed25519' };
  const [, family, bits = ''] = /^(ES|RS|PS)(256|384|512)$/.exec(String(alg)) ?? [];
  expectThat(family !== undefined, 'an alg with a public key, such as ES256', show(alg));
  const hash = `SHA-${bits}`;
  if (family === 'ES') return { name: 'ECDSA', hash, namedCurve: bits === '512' ? 'P-521' : `P-${bits}` };
  const rsa = { hash, modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
  return family === 'RS'
    ? { name: 'RSASSA-PKCS1-v1_5', ...rsa }
    : { name: 'RSA-PSS', saltLength: Number(bits) / 8, ...rsa };
}

/** Whether a token verifies under a JWK, or under a key in PEM. A key that cannot be imported verifies nothing. */
export async function verifies(token: string, params: Params, key: Jwk | string): Promise<boolean> {
  const dot = token.lastIndexOf('.');
  try {
    const imported = await (typeof key === 'string'
      ? crypto.subtle.importKey(
          'spki',
          bytesOf(fromBase64Url(key.replace(/-----.*?-----|\s/g, ''))),
          params,
          false,
          ['verify'],
        )
      : crypto.subtle.importKey('jwk', key, params, false, ['verify']));
    return await crypto.subtle.verify(
      params,
      imported,
      bytesOf(fromBase64Url(token.slice(dot + 1))),
      bytesOf(token.slice(0, dot)),
    );
  } catch {
    return false;
  }
}

/** A key pair that the signer never saw. */
export interface Stranger {
  readonly jwk: Jwk;
  readonly spki: Uint8Array;
  /** Gives the whole token for `header.payload`. */
  readonly sign: (body: string) => Promise<string>;
}

export async function stranger(params: Params): Promise<Stranger> {
  const { publicKey, privateKey } = (await crypto.subtle.generateKey(params, true, [
    'sign',
    'verify',
  ])) as CryptoKeyPair;
  const { ext, key_ops, alg, ...jwk } = await crypto.subtle.exportKey('jwk', publicKey);
  return {
    jwk,
    spki: new Uint8Array(await crypto.subtle.exportKey('spki', publicKey)),
    sign: (body) => signed(body, params, privateKey),
  };
}

export async function signedWithSecret(body: string, secret: string): Promise<string> {
  const params = { name: 'HMAC', hash: 'SHA-256' };
  // WebCrypto refuses an empty key, and HMAC pads it with zeros.
  return signed(
    body,
    params,
    await crypto.subtle.importKey('raw', bytesOf(secret || '\0'), params, false, ['sign']),
  );
}

async function signed(body: string, params: Params, key: CryptoKey): Promise<string> {
  return `${body}.${toBase64Url(new Uint8Array(await crypto.subtle.sign(params, key, bytesOf(body))))}`;
}

function bytesOf(binary: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}
