import { SessionRef } from '../contracts/index.js';
import { show } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { MAX_CREDENTIAL, type Incoming } from './http-request.js';

const ATTRIBUTES = 'Path=/; Secure; HttpOnly; SameSite=Lax';
/** What RFC 6265 does not allow in a value, and the percent sign. */
const UNSAFE = /[^!#$&-+\--:<-[\]-~]/gu;
/** A browser sends a name more than once only if a neighbouring host or path has set it too. */
const MAX_REPEATS = 10;

export function readCookieName(value: unknown, place: Place): string {
  return typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+$/.test(value)
    ? value
    : refuse(place, 'the name of a cookie', show(value));
}

/** Returns the value of `Set-Cookie`. With `null`, it deletes the cookie. */
export function cookieHeader(name: string, session: SessionRef | null): string {
  return session === null
    ? `${name}=; ${ATTRIBUTES}; Max-Age=0`
    : `${name}=${session.id.replace(UNSAFE, encodeURIComponent)}; ${ATTRIBUTES}`;
}

/** Returns each distinct value of the cookie, with `null` for one that is no id. Past the limits, it returns `null`. */
export function cookiesIn({ header }: Incoming, name: string): (SessionRef | null)[] | null {
  const text = header('cookie') ?? '';
  if (text.length > MAX_CREDENTIAL) return null;
  const values = new Set<string>();
  // Not `trim`, which would take a neighbour's cookie that starts with a no-break space for ours, prefix and all.
  for (const pair of text.split(/; */))
    if (pair.startsWith(`${name}=`)) values.add(pair.slice(name.length + 1).trimEnd());
  return values.size > MAX_REPEATS ? null : [...values].map(sessionIn);
}

function sessionIn(value: string): SessionRef | null {
  try {
    return new SessionRef(decodeURIComponent(value));
  } catch {
    return null;
  }
}
