import { Aal, aalSatisfies, type Principal } from '../contracts/index.js';

/** The latest time that a `Date` can hold. The earliest is its negative. */
export const END_OF_TIME = 8.64e15;
/** The clocks of two machines may disagree by this many milliseconds. */
export const SKEW = 60_000;

/** Returns the AAL that was proven in the last `maxAge` seconds. */
export function recentAal({ aal, aalSince }: Principal, maxAge: number, now: number): Aal {
  if (maxAge === Infinity) return aal;
  const since = (time: number): Aal => aalSince(new Date(time));
  const recent = since(Math.max(now - maxAge * 1000, -END_OF_TIME));
  // A proof that is dated ahead would stay recent until its date. A level with no date, as of an API key, is always recent.
  if (recent !== Aal.AAL1 && since(now + SKEW + 1) === recent && since(END_OF_TIME) !== recent)
    return Aal.AAL1;
  // A principal that was spread with a lower `aal` still has the old `aalSince`.
  return aalSatisfies(aal, recent) ? recent : aal;
}
