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

/** The body of `POST /access/v1/evaluations`, as we write it: every item is whole, and all are to be answered. */
export interface BatchRequest {
  /** The questions. */
  readonly evaluations: readonly EvaluationRequest[];
}

/** The answer to a {@link BatchRequest}. */
export interface BatchResponse {
  /** The answers, in the order of the questions. */
  readonly evaluations: readonly EvaluationResponse[];
}

/** What a client asked of `/access/v1/evaluations`. */
export interface ParsedBatch {
  /** The queries, with the request's top-level defaults filled in. */
  readonly queries: readonly DecisionQuery[];
  /** Where the answer ends. */
  readonly semantic: 'execute_all' | 'deny_on_first_deny' | 'permit_on_first_permit';
  /** True for a request with no items, which AuthZEN answers as a single evaluation. */
  readonly isSingle: boolean;
}

/** For a client: the request that asks 1 to 1,000 queries. */
export function toBatchRequest(queries: readonly DecisionQuery[]): BatchRequest {
  if (readBounded(queries, 'queries').length === 0) refuse('queries', 'at least one query', 'none');
  return {
    evaluations: readItems(queries, 'queries', (query) => toEvaluationRequest(query as DecisionQuery)),
  };
}

/**
 * For a client: one decision for each of the `queries` that were sent. No body makes it throw. When the number of
 * answers is wrong, none can be matched to its query, so all are unavailable.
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

/** For a server: what a parsed request asks. One bad item makes it all a `ContractError`, which {@link answerBatch} avoids. */
export function fromBatchRequest(body: unknown): ParsedBatch {
  const { items, semantic, isSingle } = readBatch(body);
  const queries = items.map((item) => {
    if (item instanceof ContractError) throw item;
    return item;
  });
  return Object.freeze({ queries: Object.freeze(queries), semantic, isSingle });
}

/** For a server: the answer to a batch, from a decision for each query. It is cut where the batch's `semantic` says. */
export function toBatchResponse(
  decisions: readonly Decision[],
  batch: ParsedBatch,
): BatchResponse | EvaluationResponse {
  const { queries, semantic, isSingle } = under('batch', readParsedBatch, batch);
  const answers = readItems(decisions, 'decisions', (decision) => toEvaluationResponse(decision as Decision));
  const last = answers.findIndex(({ decision }) => decision === ENDS_AT[semantic]);
  if (answers.length > queries.length || (last < 0 && answers.length < queries.length)) {
    refuse('decisions', `${queries.length}`, `${answers.length}`);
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
