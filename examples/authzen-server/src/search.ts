// Answers a search one page at a time. A page costs a bounded number of checks, and all pages together are linear.
import { createHash } from 'node:crypto';
import { HTTPException } from 'hono/http-exception';
import type { Decision, ResourceRef, SubjectRef } from 'iam-contracts';
import type { ActionSearch, SearchPage } from 'iam-contracts/authzen';
import { LRUCache } from 'lru-cache';
import { nameIn, pageTokenAfter } from './page-token.js';

export type Many<Item> = AsyncIterable<Item> | Iterable<Item>;
type Candidate = SubjectRef | ResourceRef | string;

export interface Searching<Item> {
  readonly search: Pick<ActionSearch, 'pageToken' | 'limit'>;
  /** The type that the client wants, or `null` for actions. */
  readonly type: string | null;
  readonly candidates: () => Many<Item>;
  /** Returns a decision for each item, in order. It rejects if one is unavailable. */
  readonly decide: (items: readonly Item[]) => Promise<readonly Decision[]>;
}

const PAGE_SIZE = 100;
const MAX_CHECKS = 1000;
const MAX_CANDIDATES = 100_000;

/** Returns a function that answers one page of a search with the candidates that are allowed. */
export function createPager(): <Item extends Candidate>(
  searching: Searching<Item>,
) => Promise<SearchPage<Item>> {
  // The later pages of a search reuse its candidates. Each is checked when its page is asked for, so a revocation holds.
  const listings = new LRUCache<string, readonly Candidate[]>({
    max: 1000,
    maxSize: 5 * MAX_CANDIDATES,
    sizeCalculation: (listing) => listing.length + 1,
    ttl: 60_000,
  });

  return async <Item extends Candidate>({ search, type, candidates, decide }: Searching<Item>) => {
    const { pageToken, limit, ...question } = search;
    const after = pageToken ? nameIn(pageToken) : '';
    if (after === undefined)
      throw new HTTPException(400, { message: 'page.token: expected a token from an earlier page' });
    const size = Math.min(limit ?? PAGE_SIZE, PAGE_SIZE);
    // With a token, a client that asks for no results would ask for ever.
    if (size === 0) return { results: [], nextToken: null };

    const key = createHash('sha256').update(JSON.stringify(question)).digest('hex');
    let listing = pageToken ? (listings.get(key) as readonly Item[] | undefined) : undefined;
    if (listing === undefined) listings.set(key, (listing = await sorted(candidates(), type)));
    const start = indexAfter(listing, after);
    return pageOf(listing.slice(start, start + MAX_CHECKS + 1), size, decide);
  };
}

/** Checks up to `MAX_CHECKS` of the items. If that is not all of them, the page may be short and still have a token. */
async function pageOf<Item extends Candidate>(
  items: readonly Item[],
  size: number,
  decide: Searching<Item>['decide'],
): Promise<SearchPage<Item>> {
  const left = items.slice(0, MAX_CHECKS);
  const found: Item[] = [];
  // One result more than fits shows that there is another page.
  while (left.length > 0 && found.length <= size) {
    const some = left.splice(0, PAGE_SIZE + 1);
    const decisions = await decide(some);
    found.push(...some.filter((_, index) => decisions[index]?.granted === true));
  }
  const results = found.slice(0, size);
  if (found.length > size) return { results, nextToken: pageTokenAfter(String(results.at(-1))) };
  return {
    results,
    nextToken: items.length > MAX_CHECKS ? pageTokenAfter(String(items[MAX_CHECKS - 1])) : null,
  };
}

/** Returns the candidates of one type, each once, in the order of their names. */
async function sorted<Item extends Candidate>(candidates: Many<Item>, type: string | null): Promise<Item[]> {
  const byName = new Map<string, Item>();
  let count = 0;
  for await (const item of candidates) {
    if (++count > MAX_CANDIDATES) throw new Error(`the search has over ${MAX_CANDIDATES} candidates`);
    if (typeof item === 'string' || item.type === type) byName.set(String(item), item);
  }
  return [...byName].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, item]) => item);
}

function indexAfter(listing: readonly Candidate[], name: string): number {
  let [low, high] = [0, listing.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (String(listing[middle]) <= name) low = middle + 1;
    else high = middle;
  }
  return low;
}
