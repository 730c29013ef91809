// A subject's recovery codes are one row, which holds the hash of each unused code.
import { hash, randomBytes, randomUUID } from 'node:crypto';
import type { FactorPayload } from 'iam-contracts';
import { withMethod } from '../internal/factors/factor-method.js';
import type { EnrolledFactor } from '../internal/factors/factor-store.js';
import type { Factors } from '../internal/factors/store-on.js';

export const RECOVERY = 'recovery';

/** Crockford's base 32, which has no letter that looks like another. */
const ALPHABET = '0123456789ABCDEFGHJKMNPQRSTVWXYZ';
/** That is 120 random bits, so a hash needs neither a salt nor a slow function. */
const LENGTH = 24;

export interface NewCodes {
  readonly codes: readonly string[];
  readonly row: EnrolledFactor;
  /** The subject's factors, with `row` in place of their old codes. */
  readonly next: Factors;
}

export function withNewCodes(held: Factors, now: number, count = 10): NewCodes {
  const newCode = (): string => Array.from(randomBytes(LENGTH), (byte) => ALPHABET[byte % 32]).join('');
  const codes = Array.from({ length: count }, newCode);
  const [old] = withMethod(held, RECOVERY);
  const row = {
    id: old?.id ?? randomUUID(),
    method: RECOVERY,
    createdAt: new Date(now),
    data: { hashes: codes.map((code) => hash('sha256', code)) },
  };
  return {
    codes: codes.map((code) => code.replace(/.{4}(?=.)/g, '$&-')),
    row,
    next: old === undefined ? [...held, row] : held.map((one) => (one === old ? row : one)),
  };
}

export function hashesIn({ method, data: { hashes } }: EnrolledFactor): readonly string[] {
  return method === RECOVERY && Array.isArray(hashes) ? (hashes as string[]) : [];
}

export function hasUnusedCode(held: Factors): boolean {
  return held.some((row) => hashesIn(row).length > 0);
}

/** Returns the hash of a code as a person typed it, or `null` if the payload has none. */
export function hashOf({ code }: FactorPayload): string | null {
  if (typeof code !== 'string' || code.length > 256) return null;
  const letters = code
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '');
  return hash('sha256', letters.replaceAll('O', '0').replace(/[IL]/g, '1'));
}
