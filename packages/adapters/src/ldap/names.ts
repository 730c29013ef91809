// One entry's DN can be spelled in many ways, and only the server knows which: slapd keeps `ada` and `ᵃda` apart,
// but not `ada` and `Ada`. So two spellings count as one entry only when the server says so.
import { NoSuchObjectError, PresenceFilter } from 'ldapts';
import type { Search } from './session.js';

/** Returns the one of the `known` DNs that a DN names, or `undefined` if it names none of them. */
export type Resolve = (dn: string) => Promise<string | undefined>;

/** The known DNs must be spelled as a search returned them. Only a DN that resembles one of them costs a search. */
export function resolverAmong(search: Search, known: Iterable<string>): Resolve {
  const exact = new Set(known);
  // Nearly every DN matches exactly, and a listing makes a resolver for each user, so these are made on demand.
  let resemblances: Set<string> | undefined;
  const asked = new Map<string, string | undefined>();
  return async (dn) => {
    if (exact.has(dn)) return dn;
    resemblances ??= new Set([...exact].map(looseKey));
    if (!resemblances.has(looseKey(dn))) return undefined;
    if (!asked.has(dn)) asked.set(dn, await spellingOf(search, dn));
    const spelling = asked.get(dn);
    return spelling !== undefined && exact.has(spelling) ? spelling : undefined;
  };
}

/** Returns the DN as the server spells it, or `undefined` if there is no such entry. */
async function spellingOf(search: Search, dn: string): Promise<string | undefined> {
  try {
    // 1.1 means no attribute.
    return (await search(dn, new PresenceFilter({ attribute: 'objectClass' }), ['1.1'], 'base'))[0]?.dn;
  } catch (error) {
    if (error instanceof NoSuchObjectError) return undefined;
    throw error;
  }
}

/** False only if the DN is certainly outside the base. */
export function mayBeBelow(dn: string, baseDn: string): boolean {
  return looseKey(dn).endsWith(looseKey(baseDn));
}

/** Folds more than any server does, so DNs with different keys are different entries. */
function looseKey(dn: string): string {
  return dn
    .replace(/(?:\\[\da-f]{2})+/gi, (escaped) => Buffer.from(escaped.replaceAll('\\', ''), 'hex').toString())
    .normalize('NFKD')
    .toLowerCase()
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
