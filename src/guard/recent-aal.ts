import { aalSatisfies, type Aal, type Principal } from '../contracts/index.js';

/** The earliest time that a `Date` can hold. */
const DAWN = -8.64e15;

/** Returns the AAL that was proven in the last `maxAge` seconds. */
export function recentAal({ aal, aalSince }: Principal, maxAge: number, now: number): Aal {
  if (maxAge === Infinity) return aal;
  const recent = aalSince(new Date(Math.max(now - maxAge * 1000, DAWN)));
  // A principal that was spread with a lower `aal` still has the old `aalSince`.
  return aalSatisfies(aal, recent) ? recent : aal;
}
