import { ContractError, type Decision, type DecisionQuery } from '../contracts/index.js';
import { refuse, ROOT, under } from '../internal/errors/refuse.js';
import { readList, readRecord } from '../internal/values/read-container.js';
import { readItems } from '../internal/values/read-items.js';
import { readBoolean } from '../internal/values/read-scalar.js';
import { readMessage } from './entity.js';
import { toEvaluationRequest, type EvaluationRequest } from './evaluation-request.js';
import {
  fromEvaluationResponse,
  malformed,
  toEvaluationResponse,
  type EvaluationResponse,
} from './evaluation-response.js';
import { ENDS_AT, readBatch, readBounded, readSemantic } from './read-batch.js';

/**
 * The body of `POST /access/v1/evaluations`, as this package writes it. Every item is complete, and the
 * server is asked to evaluate all of them.
 */
export interface BatchRequest {
  /** One request for each query. */
  readonly evaluations: readonly EvaluationRequest[];
}

/** The answer to a {@link BatchRequest}. */
export interface BatchResponse {
  /** One response for each request, in the same order. */
  readonly evaluations: readonly EvaluationResponse[];
}

/** What a client asked of `/access/v1/evaluations`. */
export interface ParsedBatch {
  /** The queries, with the request's top-level defaults filled in. */
  readonly queries: readonly DecisionQuery[];
  /** Whether to evaluate every query, or to stop at the first deny or the first permit. */
  readonly semantic: 'execute_all' | 'deny_on_first_deny' | 'permit_on_first_permit';
  /** True for a request with no items, which AuthZEN answers as a single evaluation. */
  readonly isSingle: boolean;
}

/**
 * Returns the request body with which a client asks several queries at once.
 *
 * @throws A `ContractError` unless it is given 1 to 1,000 queries.
 */
export function toBatchRequest(queries: readonly DecisionQuery[]): BatchRequest {
  if (readBounded(queries, 'queries').length === 0) refuse('queries', 'at least one query', 'none');
  return {
    evaluations: readItems(queries, 'queries', (query) => toEvaluationRequest(query as DecisionQuery)),
  };
}

/**
 * Returns one decision for each of the `queries` that a client sent. It never throws for a bad body. If the
 * body has the wrong number of responses, none can be matched to its query, so every decision is unavailable.
 */
export function fromBatchResponse(body: unknown, queries: readonly DecisionQuery[]): readonly Decision[] {
  const { length } = readBounded(queries, 'queries');
  try {
    return readMessage(body, ({ evaluations }) => {
      const count = readList(evaluations, 'evaluations').length;
      if (count !== length) refuse('evaluations', `${length} answers`, `${count}`);
      return readItems(evaluations, 'evaluations', fromEvaluationResponse);
    });
  } catch (error) {
    return Object.freeze(new Array<Decision>(length).fill(malformed(error)));
  }
}

/**
 * Returns the queries that a server has received, from the parsed request body.
 *
 * @throws A `ContractError` if any item is malformed. Use {@link answerBatch} to answer the other items
 * anyway.
 */
export function fromBatchRequest(body: unknown): ParsedBatch {
  const { items, semantic, isSingle } = readBatch(body);
  const queries = items.map((item) => {
    if (item instanceof ContractError) throw item;
    return item;
  });
  return Object.freeze({ queries: Object.freeze(queries), semantic, isSingle });
}

/**
 * Returns the response body for a batch, given one decision for each of its queries. The response stops where
 * the batch's `semantic` says.
 *
 * @throws A `ContractError` if the number of decisions does not fit the batch.
 */
export function toBatchResponse(
  decisions: readonly Decision[],
  batch: ParsedBatch,
): BatchResponse | EvaluationResponse {
  const { queries, semantic, isSingle } = under('batch', readParsedBatch, batch);
  const answers = readItems(decisions, 'decisions', (decision) => toEvaluationResponse(decision as Decision));
  const last = answers.findIndex(({ decision }) => decision === ENDS_AT[semantic]);
  if (answers.length > queries.length || (last < 0 && answers.length < queries.length)) {
    refuse('decisions', `one for each query (${queries.length})`, `${answers.length}`);
  }
  const evaluations = last < 0 ? answers : answers.slice(0, last + 1);
  return (isSingle ? evaluations[0] : undefined) ?? { evaluations };
}

function readParsedBatch(
  value: unknown,
): Omit<ParsedBatch, 'queries'> & { readonly queries: readonly unknown[] } {
  const { queries, semantic, isSingle } = readRecord(value, ROOT);
  return {
    queries: readList(queries, 'queries'),
    semantic: readSemantic(semantic, 'semantic'),
    isSingle: readBoolean(isSingle, 'isSingle'),
  };
}
