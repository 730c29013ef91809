import { readSubject } from '../common/readers.js';
import { ResourceRef, SubjectRef } from '../contracts/index.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { Fields } from '../internal/values/read-container.js';
import { readRequiredItems } from '../internal/values/read-items.js';
import { readString } from '../internal/values/read-text.js';
import { hasObligations, readMessage, readOptionalMap, refuseAny, type Entity } from './entity.js';

/** One page of a search. */
export interface SearchPage<Ref> {
  /** The results on this page. On a client, results that carry obligations are left out. */
  readonly results: readonly Ref[];
  /** The `pageToken` for the next page, or `null` on the last page. */
  readonly nextToken: string | null;
}

/** The answer to a {@link SearchRequest}. */
export interface SearchResponse {
  /** The results on this page. */
  readonly results: readonly Entity[];
  /** On the last page, `next_token` is empty. */
  readonly page: { readonly next_token: string };
}

const KEYS = ['results', 'nextToken'];

/**
 * Returns the response body with which a server sends one page of subjects or resources.
 *
 * @throws A `ContractError` if the page is malformed.
 */
export function toSearchResponse(page: SearchPage<SubjectRef> | SearchPage<ResourceRef>): SearchResponse {
  return writeResults(page, (ref, place) =>
    (ref instanceof ResourceRef ? ref : readSubject(ref, place)).toJSON(),
  );
}

/**
 * Returns the page of subjects that a client has received.
 *
 * @throws A `ContractError` if the body is malformed or reports an error, so that a failed search never looks
 * empty.
 */
export function fromSubjectSearchResponse(body: unknown): SearchPage<SubjectRef> {
  return readPage(body, SubjectRef.fromJSON);
}

/**
 * Returns the page of resources that a client has received.
 *
 * @throws A `ContractError` if the body is malformed or reports an error, so that a failed search never looks
 * empty.
 */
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
    if (hasObligations(message))
      refuse(['context', 'obligations'], 'no obligations on a page of results', 'some');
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
