import type { DecisionQueryOptions, ResourceRef, SubjectRef } from '../contracts/index.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readName } from '../internal/values/read-text.js';
import { readMessage } from './entity.js';
import { fromEvaluationRequest, toEvaluationRequest, type EvaluationRequest } from './evaluation-request.js';
import { readPage, writeResults, type SearchPage, type SearchResponse } from './search-response.js';
import { OPEN, queryWith, readSearch, SEARCH_KEYS, writePage, type Paged, type Search } from './search.js';

/** What may a subject do with a resource? Without its paging and with a `permission`, it makes a `DecisionQuery`. */
export interface ActionSearch extends Search, Pick<DecisionQueryOptions, 'relation'> {
  /** Who acts. */
  readonly subject: SubjectRef;
  /** What is acted on: a reference, a bare id, or `null`. */
  readonly resource: ResourceRef | string | null;
}

/** The body of `POST /access/v1/search/action`. */
export interface ActionSearchRequest extends Omit<EvaluationRequest, 'action'>, Paged {}

/** The answer to an {@link ActionSearchRequest}. */
export interface ActionSearchResponse extends Pick<SearchResponse, 'page'> {
  /** What was found. */
  readonly results: readonly { readonly name: string }[];
}

const KEYS = ['subject', 'resource', 'relation', ...SEARCH_KEYS];

/** For a client: the request for one page of actions. It has no room for properties of the action. */
export function toActionSearchRequest(search: ActionSearch): ActionSearchRequest {
  const fields = readOptions(search, KEYS);
  const { action, ...request } = toEvaluationRequest(queryWith(fields));
  if (action.properties) refuse(['properties', 'action'], 'none in a search for actions', 'some');
  return { ...request, ...writePage(fields) };
}

/** For a server: what a parsed request seeks, or a `ContractError` to answer with HTTP 400. An `action` in it is ignored. */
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

/** For a server: the answer that gives a page of actions, by their names. */
export function toActionSearchResponse(page: SearchPage<string>): ActionSearchResponse {
  return writeResults(page, (name, place) => ({ name: readName(name, place) }));
}

/** For a client: a page of actions' names. A malformed body is a `ContractError`, since a failed list must not look empty. */
export function fromActionSearchResponse(body: unknown): SearchPage<string> {
  return readPage(body, ({ name }) => readName(name, 'name'));
}
