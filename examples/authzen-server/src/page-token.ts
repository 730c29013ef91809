// A page token names the last result that was returned, so a change between two pages skips no result. Its checksum is
// no secret. It only lets the server tell a damaged or invented token from the end of the results.
import { createHash } from 'node:crypto';

export function pageTokenAfter(name: string): string {
  const checksum = createHash('sha256').update(name).digest('hex').slice(0, 16);
  return `${Buffer.from(name).toString('base64url')}.${checksum}`;
}

/** Returns the name that a token was made from, or `undefined` if `pageTokenAfter` did not write it. */
export function nameIn(token: string): string | undefined {
  const name = Buffer.from(token.split('.')[0] ?? '', 'base64url').toString();
  return pageTokenAfter(name) === token ? name : undefined;
}
