import { ResourceRef, SubjectRef } from '../contracts/index.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { readRequiredItems } from '../internal/values/read-items.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { hasObligations, readMessage, readOptionalMap, refuseAny, type Entity } from './entity.js';

/** One page of a search. */
export interface SearchPage<Ref> {
  /** What was found. A client does not get a result that has obligations. */
  readonly results: readonly Ref[];
  /** Asks for the next page; `null` on the last. */
  readonly nextToken: string | null;
}

/** The answer to a {@link SearchRequest}. */
export interface SearchResponse {
  /** What was found. */
  readonly results: readonly Entity[];
  /** An empty `next_token` ends the pages. */
  readonly page: { readonly next_token: string };
}

const KEYS = ['results', 'nextToken'];

/** For a server: the answer that gives a page of subjects or resources. */
export function toSearchResponse(page: SearchPage<SubjectRef> | SearchPage<ResourceRef>): SearchResponse {
  return writeResults(page, (ref, place) =>
    (ref instanceof ResourceRef ? ref : readValue(SubjectRef, ref, place)).toJSON(),
  );
}

/** For a client: a page of subjects. A malformed body is a `ContractError`, since a failed list must not look empty. */
export function fromSubjectSearchResponse(body: unknown): SearchPage<SubjectRef> {
  return readPage(body, SubjectRef.fromJSON);
}

/** For a client: a page of resources. A malformed body is a `ContractError`, since a failed list must not look empty. */
export function fromResourceSearchResponse(body: unknown): SearchPage<ResourceRef> {
  return readPage(body, ResourceRef.fromJSON);
}

export function writeResults<Result>(
  page: SearchPage<unknown>,
  write: (result: unknown, place: Place) => Result,
): Pick<SearchResponse, 'page'> & { results: readonly Result[] } {
  const { results, nextToken } = readOptions(page, KEYS);
  return {
    results: readRequiredItems(results, 'results', write),
    page: { next_token: readString(nextToken ?? '', 'nextToken') },
  };
}

/** A result with obligations is left out. */
export function readPage<Ref>(body: unknown, read: (result: Fields) => Ref): SearchPage<Ref> {
  return readMessage(body, (message) => {
    const { results, page, context } = message;
    refuseAny(message, ['error'], []);
    refuseAny(readOptionalMap(context, ['context']), ['error'], ['context']);
    if (hasObligations(message)) refuse(['context', 'obligations'], 'none on a whole page', 'some');
    // A page that lacks its token could be any but the last.
    const { next_token } = readOptionalMap(page ?? { next_token: '' }, ['page']);
    const usable = readRequiredItems(results, 'results', (item) =>
      readMessage(item, (result) => (hasObligations(result) ? [] : [read(result)])),
    );
    return Object.freeze({
      results: Object.freeze(usable.flat()),
      nextToken: readString(next_token, ['page', 'next_token']) || null,
    });
  });
}
