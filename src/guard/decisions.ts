// Asks an engine, and turns every way in which that can fail into an unavailable decision.
import { Decision, type DecisionQuery, type DelegationChain } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { unavailableError } from '../internal/errors/on-error.js';
import { fromAdapter, refuse, type Place } from '../internal/errors/refuse.js';
import { readReturned } from '../internal/values/read-scalar.js';
import type { Setup } from './guard-options.js';

type Asker = Pick<Setup, 'engine' | 'onError'>;

/** How many queries are in flight at once when `checkAll` cannot be used. */
const CONCURRENCY = 10;

export async function askOne(
  asker: Asker,
  query: DecisionQuery,
  chain: DelegationChain | null,
): Promise<Decision> {
  const { engine } = asker;
  try {
    const answer = await (chain === null ? engine.check(query) : engine.checkDelegated?.(query, chain));
    return readDecision(asker, answer, chain === null ? 'check' : 'checkDelegated');
  } catch (error) {
    return failed(asker, error);
  }
}

/** Returns one decision for each query. An outage fails many, so `onError` is called only for the first. */
export async function askAll(
  { engine, onError }: Asker,
  queries: readonly DecisionQuery[],
  chain: DelegationChain | null,
): Promise<Decision[]> {
  let failures = 0;
  const asker = { engine, onError: (error: unknown) => (failures++ === 0 ? onError(error) : undefined) };
  if (queries.length > 0 && chain === null && typeof engine.checkAll === 'function')
    return askTogether(asker, queries);

  const decisions = new Array<Decision>(queries.length);
  // The workers share one iterator, so each takes the next query that nobody has taken.
  const waiting = queries.entries();
  async function work(): Promise<void> {
    for (const [index, query] of waiting) decisions[index] = await askOne(asker, query, chain);
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return decisions;
}

async function askTogether(asker: Asker, queries: readonly DecisionQuery[]): Promise<Decision[]> {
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
    const answers = fromAdapter(
      ['engine', 'checkAll'],
      readAnswers,
      await asker.engine.checkAll?.([...queries]),
    );
    return Array.from(answers, (answer) => readDecision(asker, answer, 'checkAll'));
  } catch (error) {
    return new Array<Decision>(queries.length).fill(failed(asker, error));
  }
}

function readDecision(asker: Asker, answer: unknown, member: string): Decision {
  try {
    const decision = answer instanceof Decision ? answer : readReturned(Decision, answer, ['engine', member]);
    if (decision.unavailable) asker.onError(unavailableError(decision));
    return decision;
  } catch (error) {
    return failed(asker, error);
  }
}

/** The error might quote a credential, so only `onError` sees it. */
function failed({ onError }: Asker, error: unknown): Decision {
  onError(error);
  return Decision.unavailable({ explanation: ['the engine failed, or returned no decision'] });
}
