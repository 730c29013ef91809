import { ContractError, Decision, type DecisionQuery } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { readOnError, unavailableError } from '../internal/errors/on-error.js';
import { refuse } from '../internal/errors/refuse.js';
import { readOptions } from '../internal/values/fields.js';
import { readReturned } from '../internal/values/read-scalar.js';
import type { BatchResponse } from './batch.js';
import { toEvaluationResponse, type EvaluationResponse } from './evaluation-response.js';
import { ENDS_AT, readBatch } from './read-batch.js';

/** What {@link answerBatch} may be given. */
export interface AnswerBatchOptions {
  /** Hears what `check` threw, or an `Error` whose `cause` is its unavailable decision. It cannot change the answer. */
  readonly onError?: ((error: unknown) => unknown) | null | undefined;
}

/**
 * For a server: the answer to a parsed request to `/access/v1/evaluations`. A bad item is `false`, with an `error` in its context,
 * and a `check` that throws is unavailable. A request that is bad as a whole rejects with a `ContractError`, and nothing is asked.
 *
 * @remarks
 * With `execute_all`, the checks run at once: up to 1,000 of them. Otherwise they run in turn, and none past the cut.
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
    try {
      const decision = readReturned(Decision, await check(item), 'check');
      if (decision.unavailable) onError(unavailableError(decision));
      return toEvaluationResponse(decision);
    } catch (error) {
      onError(error);
      return toEvaluationResponse(Decision.unavailable());
    }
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
