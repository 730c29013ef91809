// Tokens that a signer did not issue, made from one that it did.
import type { PublicJwk } from '../../contracts/index.js';
import type { Fields } from '../../internal/values/read-container.js';
import { fromBase64Url, toBase64, toBase64Url } from '../kit/encoding.js';
import { alterations } from './alterations.js';
import { signedWithSecret, type Stranger } from './web-crypto.js';

export const CLAIMS = { sub: 'user:7', scope: ['orders.view'], org: { id: 1 } };

export type Forgery = readonly [how: string, token: string];

export function headerOf(token: string): Fields {
  return JSON.parse(fromBase64Url(token.split('.')[0] ?? '')) as Fields;
}

const encode = (json: object): string => toBase64Url(JSON.stringify(json));

/** The token with one of its three parts changed. */
export function alteredTokens(token: string): Forgery[] {
  const [header = '', payload = '', signature = ''] = token.split('.');
  const claims = JSON.parse(fromBase64Url(payload)) as object;
  return [
    ['another sub', `${header}.${encode({ ...claims, sub: 'user:8' })}.${signature}`],
    ['a later exp', `${header}.${encode({ ...claims, exp: 4e9 })}.${signature}`],
    ['another header', `${encode({ ...headerOf(token), note: 1 })}.${payload}.${signature}`],
    ...alterations(signature).map((altered): Forgery => [
      'an altered signature',
      `${header}.${payload}.${altered}`,
    ]),
    ...['', 'a.b.c', `${header}.${payload}`].map((text): Forgery => ['no JWT', text]),
  ];
}

/** The token's claims with no signature, or with an HMAC under a secret that anyone knows. */
export async function unsignedTokens(token: string, publicTexts: readonly string[]): Promise<Forgery[]> {
  const body = (change: object): string =>
    `${encode({ ...headerOf(token), ...change })}.${token.split('.')[1] ?? ''}`;
  const secret = 'a secret that the token brings along';
  const hmacs = [
    ...['', ...publicTexts].map((text) => signedWithSecret(body({ alg: 'HS256' }), text)),
    signedWithSecret(body({ alg: 'HS256', jwk: { kty: 'oct', k: toBase64Url(secret) } }), secret),
  ];
  return [
    ...['none', 'None', 'NONE', 'nOnE', undefined].flatMap((alg) =>
      [{ alg }, { alg, kid: undefined }].map((change): Forgery => [
        `alg ${alg ?? 'left out'}`,
        `${body(change)}.`,
      ]),
    ),
    ...(await Promise.all(hmacs)).map((forged): Forgery => ['alg HS256', forged]),
  ];
}

/** The token's claims, signed by a stranger who names their key in each way that a header can. No address leaves the process. */
export async function strangersTokens(
  token: string,
  { jwk, spki, sign }: Stranger,
  alg: unknown,
): Promise<Forgery[]> {
  const forgeries: Forgery[] = [];
  for (const kid of [headerOf(token).kid, 'no-such-key', 'constructor', undefined]) {
    const key = { ...jwk, kid, alg };
    const hints = {
      'no hint': {},
      'a jwk header': { jwk: key },
      'a jku header': { jku: `data:application/json,${encodeURIComponent(JSON.stringify({ keys: [key] }))}` },
      'an x5c header': { x5c: [toBase64(certificateOf(spki))] },
    };
    for (const [how, hint] of Object.entries(hints)) {
      const header = encode({ ...headerOf(token), alg, kid, ...hint });
      forgeries.push([`a stranger’s key and ${how}`, await sign(`${header}.${token.split('.')[1] ?? ''}`)]);
    }
  }
  return forgeries;
}

/** The least X.509 that a parser takes. Nobody has signed it. */
function certificateOf(spki: Uint8Array): Uint8Array {
  const der = (tag: number, ...parts: number[][]): number[] => {
    const { length } = parts.flat();
    const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
    return [tag, ...size, ...parts.flat()];
  };
  const ecdsaWithSha256 = der(0x30, der(6, [0x2a, 0x86, 0x48, 0xce, 0x3d, 4, 3, 2]));
  const time = (text: string): number[] =>
    der(
      0x17,
      Array.from(text, (digit) => digit.charCodeAt(0)),
    );
  const validity = der(0x30, time('200101000000Z'), time('491231000000Z'));
  const content = der(0x30, der(2, [1]), ecdsaWithSha256, der(0x30), validity, der(0x30), [...spki]);
  return Uint8Array.from(der(0x30, content, ecdsaWithSha256, der(3, [0, 0])));
}

export function keyOf(token: string, keys: readonly PublicJwk[]): PublicJwk | undefined {
  return keys.find(({ kid }) => kid === headerOf(token).kid);
}
