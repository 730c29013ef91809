import { askEngine } from '../common/ask-engine.js';
import { ContractError, type Decision, type DecisionQuery } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { readOnError } from '../internal/errors/on-error.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import type { BatchResponse } from './batch.js';
import { toEvaluationResponse, type EvaluationResponse } from './evaluation-response.js';
import { ENDS_AT, readBatch } from './read-batch.js';

/** The options of {@link answerBatch}. */
export interface AnswerBatchOptions {
  /**
   * Called with what `check` threw, or with an `Error` whose `cause` is the unavailable decision that it
   * returned. It cannot change the response.
   */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/**
 * Evaluates a parsed request to `/access/v1/evaluations` with `check`, and returns the response body. A
 * malformed item gets `decision: false` with an `error` in its context. An item whose `check` throws is
 * answered as unavailable.
 *
 * With the semantic `execute_all`, all checks run concurrently, up to 1,000 of them. With the other two, they
 * run one after another and stop at the first deny or permit.
 *
 * @throws A `ContractError` if the request as a whole is malformed or too large. In that case `check` is
 * never called.
 */
export async function answerBatch(
  body: unknown,
  check: (query: DecisionQuery) => Promise<Decision>,
  options: AnswerBatchOptions = {},
): Promise<BatchResponse | EvaluationResponse> {
  const onError = readOnError(readOptions(options, ['onError']).onError);
  if (typeof check !== 'function') refuse('check', 'a function', kindOf(check));
  const { items, semantic, isSingle } = readBatch(body);

  async function answer(item: DecisionQuery | ContractError): Promise<EvaluationResponse> {
    if (item instanceof ContractError)
      return { decision: false, context: { error: { status: 400, message: item.message } } };
    return toEvaluationResponse(await askEngine(() => check(item), 'check', onError));
  }

  async function inTurn(): Promise<EvaluationResponse[]> {
    const answers: EvaluationResponse[] = [];
    for (const item of items) {
      answers.push(await answer(item));
      if (answers.at(-1)?.decision === ENDS_AT[semantic]) break;
    }
    return answers;
  }

  const evaluations = await (semantic === 'execute_all' ? Promise.all(items.map(answer)) : inTurn());
  return (isSingle ? evaluations[0] : undefined) ?? { evaluations };
}
