import { askEach } from '../common/ask-each.js';
import { askEngine, engineFailed, readDecision } from '../common/ask-engine.js';
import type { Decision, DecisionQuery, DelegationChain } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, type Place } from '../internal/errors/refuse.js';
import type { GuardSetup } from './guard-options.js';

type Asker = Pick<GuardSetup, 'engine' | 'onError'>;

const CHECK_ALL = ['engine', 'checkAll'];

export function askOne(
  { engine, onError }: Asker,
  query: DecisionQuery,
  chain: DelegationChain | null,
): Promise<Decision> {
  return chain === null
    ? askEngine(() => engine.check(query), ['engine', 'check'], onError)
    : askEngine(() => engine.checkDelegated?.(query, chain), ['engine', 'checkDelegated'], onError);
}

/** Returns one decision for each query. An outage fails many, so `onError` is called only for the first. */
export async function askAll(
  { engine, onError }: Asker,
  queries: readonly DecisionQuery[],
  chain: DelegationChain | null,
): Promise<Decision[]> {
  let failures = 0;
  const asker = { engine, onError: (error: unknown) => (failures++ === 0 ? onError(error) : undefined) };
  return queries.length > 0 && chain === null && typeof engine.checkAll === 'function'
    ? askTogether(asker, queries)
    : askEach(queries, (query) => askOne(asker, query, chain));
}

async function askTogether(
  { engine, onError }: Asker,
  queries: readonly DecisionQuery[],
): Promise<Decision[]> {
  // With one too few or too many, nobody knows which decision belongs to which query.
  const readAnswers = (value: unknown, place: Place): unknown[] =>
    Array.isArray(value) && value.length === queries.length
      ? value
      : refuse(
          place,
          `an array of ${queries.length} decisions`,
          Array.isArray(value) ? String(value.length) : kindOf(value),
        );
  try {
    const answers = fromAdapter(CHECK_ALL, readAnswers, await engine.checkAll?.([...queries]));
    return Array.from(answers, (answer) => readDecision(answer, CHECK_ALL, onError));
  } catch (error) {
    return new Array<Decision>(queries.length).fill(engineFailed(error, onError));
  }
}
