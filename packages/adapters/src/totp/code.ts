import type { Clock, FactorPayload } from 'iam-contracts';
// By name, a function that an older version lacks would fail before the version is checked.
import * as otplib from 'otplib';

const PERIOD = 30;
const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';
/** What an app shows between groups, and what a paste or a right-to-left keyboard adds. */
const SEPARATORS = /[\s\p{Cf}-]/gu;
const DIGIT = /\p{Nd}/u;

/** Returns the payload's code in ASCII, or `null` if it has none of six digits. They may be of any script. */
export function codeIn(payload: FactorPayload | null): string | null {
  const code = payload?.code;
  const digits = typeof code === 'string' && code.length <= 64 ? code.replace(SEPARATORS, '') : '';
  return /^\p{Nd}{6}$/u.test(digits) ? Array.from(digits, valueOf).join('') : null;
}

/** Unicode has each script's digits in a run from 0 to 9, and some runs follow one another. */
function valueOf(digit: string): number {
  const point = digit.codePointAt(0) ?? 0;
  let before = 0;
  while (DIGIT.test(String.fromCodePoint(point - before - 1))) before++;
  return before % 10;
}

/** Returns the time step that a code belongs to, or `null` if it is wrong. The device may be one step off. */
export async function stepOf(code: string, secret: string, clock: Clock): Promise<number | null> {
  const epoch = Math.floor(clock.now() / 1000);
  const result = await otplib.verify({
    secret: bytesOf(secret),
    token: code,
    epoch,
    period: PERIOD,
    // Older services issued secrets of 80 bits. otplib asks for 128, as a new one should have.
    guardrails: otplib.createGuardrails({ MIN_SECRET_BYTES: 10 }),
    epochTolerance: PERIOD,
  });
  return result.valid ? Math.floor(epoch / PERIOD) + result.delta : null;
}

/** Reads a secret as authenticator apps do. Unlike otplib, they ignore the bits that do not fill a last byte. */
function bytesOf(secret: string): Uint8Array {
  const letters = secret.replace(SEPARATORS, '').replace(/=+$/, '');
  if (!/^[a-z2-7]+$/i.test(letters)) throw new Error('the stored secret is not in base32');
  const bits = Array.from(letters.toUpperCase(), (letter) =>
    BASE32.indexOf(letter).toString(2).padStart(5, '0'),
  );
  return Uint8Array.from(bits.join('').match(/.{8}/g) ?? [], (byte) => parseInt(byte, 2));
}

/** Returns a new secret, and the URI that gives it to an app. */
export function newSecret(issuer: string, account: string): { secret: string; uri: string } {
  // An app splits the label at a colon, even an encoded one.
  const plain = (name: string): string => name.replace(/\s*:\s*/g, ' ');
  const secret = otplib.generateSecret();
  return { secret, uri: otplib.generateURI({ issuer: plain(issuer), label: plain(account), secret }) };
}
