import type { DecisionQueryOptions, ResourceRef, SubjectRef } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readName } from '../internal/values/read-text.js';
import { readMessage } from './entity.js';
import { fromEvaluationRequest, toEvaluationRequest, type EvaluationRequest } from './evaluation-request.js';
import { readPage, writeResults, type SearchPage, type SearchResponse } from './search-response.js';
import {
  LIMITING,
  OPEN,
  queryWith,
  readSearch,
  SEARCH_KEYS,
  writePage,
  type Paged,
  type Search,
} from './search.js';

/**
 * A search for the actions that a subject may perform on a resource. Remove its paging fields and add a
 * `permission`, and it becomes the options of a `DecisionQuery`.
 */
export interface ActionSearch extends Search, Pick<DecisionQueryOptions, 'relation'> {
  /** The subject who wants to act. */
  readonly subject: SubjectRef;
  /** The resource: a reference, an id without a type, or `null` for none. */
  readonly resource: ResourceRef | string | null;
}

/** The body of `POST /access/v1/search/action`. */
export interface ActionSearchRequest extends Omit<EvaluationRequest, 'action'>, Paged {}

/** The answer to an {@link ActionSearchRequest}. */
export interface ActionSearchResponse extends Pick<SearchResponse, 'page'> {
  /** The results on this page. */
  readonly results: readonly { readonly name: string }[];
}

const KEYS = ['subject', 'resource', 'relation', ...SEARCH_KEYS];

/**
 * Returns the request body with which a client asks for one page of actions.
 *
 * @throws A `ContractError` if the search is malformed or has `properties.action`, which this request cannot
 * carry.
 */
export function toActionSearchRequest(search: ActionSearch): ActionSearchRequest {
  const fields = readOptions(search, KEYS, LIMITING);
  const { action, ...request } = toEvaluationRequest(queryWith(fields));
  if (action.properties)
    refuse(['properties', 'action'], 'no action properties in a search for actions', 'some');
  return { ...request, ...writePage(fields) };
}

/**
 * Returns the search that a server has received, from the parsed request body. An `action` in the body is
 * ignored.
 *
 * @throws A `ContractError` if the body is malformed. Answer it with HTTP 400.
 */
export function fromActionSearchRequest(body: unknown): ActionSearch {
  return readMessage(body, (message) => {
    const query = fromEvaluationRequest({ ...message, action: OPEN });
    const { subject, resource, relation } = query;
    return Object.freeze({
      subject,
      resource,
      ...(relation !== null && { relation }),
      ...readSearch(message, query),
    });
  });
}

/**
 * Returns the response body with which a server sends one page of action names.
 *
 * @throws A `ContractError` if the page is malformed.
 */
export function toActionSearchResponse(page: SearchPage<string>): ActionSearchResponse {
  return writeResults(page, (name, place) => ({ name: readName(name, place) }));
}

/**
 * Returns the page of action names that a client has received.
 *
 * @throws A `ContractError` if the body is malformed or reports an error, so that a failed search never looks
 * empty.
 */
export function fromActionSearchResponse(body: unknown): SearchPage<string> {
  return readPage(body, ({ name }) => readName(name, 'name'));
}
