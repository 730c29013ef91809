/**
 * Converts queries, decisions and searches to and from the messages of OpenID AuthZEN 1.0, for clients and
 * for servers. It does no I/O.
 *
 * @packageDocumentation
 */

export {
  fromActionSearchRequest,
  fromActionSearchResponse,
  toActionSearchRequest,
  toActionSearchResponse,
  type ActionSearch,
  type ActionSearchRequest,
  type ActionSearchResponse,
} from './action-search.js';
export { answerBatch, type AnswerBatchOptions } from './answer-batch.js';
export {
  fromBatchRequest,
  fromBatchResponse,
  toBatchRequest,
  toBatchResponse,
  type ParsedBatch,
  type BatchRequest,
  type BatchResponse,
} from './batch.js';
export type { Entity } from './entity.js';
export { fromEvaluationRequest, toEvaluationRequest, type EvaluationRequest } from './evaluation-request.js';
export {
  fromEvaluationResponse,
  toEvaluationResponse,
  type EvaluationResponse,
} from './evaluation-response.js';
export {
  fromResourceSearchRequest,
  fromSubjectSearchRequest,
  toResourceSearchRequest,
  toSubjectSearchRequest,
  type ResourceSearch,
  type SearchRequest,
  type SubjectSearch,
} from './search-request.js';
export {
  fromResourceSearchResponse,
  fromSubjectSearchResponse,
  toSearchResponse,
  type SearchPage,
  type SearchResponse,
} from './search-response.js';
