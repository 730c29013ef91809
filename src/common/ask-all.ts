// Asks an engine about one query or many, through the best member that it has.
import type {
  AuthorizationEngine,
  BatchAuthorizationEngine,
  Decision,
  DecisionQuery,
  DelegatedAuthorizationEngine,
  DelegationChain,
} from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { fromAdapter, refuse, type Place } from '../internal/errors/refuse.js';
import { askEach } from './ask-each.js';
import { askEngine, engineFailed, firstOnly, readDecision, type OnError } from './ask-engine.js';

export interface Asker {
  readonly engine: Pick<AuthorizationEngine, 'check'> &
    Partial<BatchAuthorizationEngine & DelegatedAuthorizationEngine> & {
      readonly checkAllDelegated?: (queries: readonly DecisionQuery[], chain: DelegationChain) => unknown;
    };
  readonly onError: OnError;
}

export function askOne(
  { engine, onError }: Asker,
  query: DecisionQuery,
  chain: DelegationChain | null,
): Promise<Decision> {
  return chain === null
    ? askEngine(() => engine.check(query), ['engine', 'check'], onError)
    : askEngine(() => engine.checkDelegated?.(query, chain), ['engine', 'checkDelegated'], onError);
}

/** Returns one decision for each query, and never rejects. */
export async function askAll(
  asker: Asker,
  queries: readonly DecisionQuery[],
  chain: DelegationChain | null,
): Promise<Decision[]> {
  const [engine, onError] = [asker.engine, firstOnly(asker.onError)];
  const member = chain === null ? 'checkAll' : 'checkAllDelegated';
  if (queries.length === 0 || typeof engine[member] !== 'function')
    return askEach(queries, (query) => askOne({ engine, onError }, query, chain));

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
    const place = ['engine', member];
    const asked =
      chain === null ? engine.checkAll?.([...queries]) : engine.checkAllDelegated?.([...queries], chain);
    const answers = fromAdapter(place, readAnswers, await asked);
    return Array.from(answers, (answer) => readDecision(answer, place, onError));
  } catch (error) {
    return new Array<Decision>(queries.length).fill(engineFailed(error, onError));
  }
}
