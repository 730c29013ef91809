import { askAll } from '../common/ask-all.js';
import { isTied } from '../common/replaced-check.js';
import type { Decision, DecisionQuery, DelegationChain } from '../contracts/index.js';
import { askStores } from './ask-stores.js';
import type { DelegationSetup } from './engine-options.js';
import { forOneList, once } from './one-list.js';
import { combine, isDenial, opinionOf, type Opinion } from './opinions.js';
import { partiesTo, type Party } from './parties.js';

const INNER = 'the policy for delegations';
/** Each query of a batch has a copy for each actor. */
const BATCH = 2500;

export async function checkDelegated(
  setup: DelegationSetup,
  query: DecisionQuery,
  chain: DelegationChain,
): Promise<Decision> {
  const { engine } = setup;
  const stores = await askStores(setup, query, chain);
  // After an outage the engine is still asked, because its deny would be the better answer.
  if (stores.some(isDenial)) return combine(stores);
  const policy = await Promise.all([
    ...partiesOf(setup, query, chain).map((one) =>
      opinionOf(setup, one.party, () => engine.check(one.query)),
    ),
    ...(engine.checkDelegated ? [opinionOf(setup, INNER, () => engine.checkDelegated?.(query, chain))] : []),
  ]);
  return combine([...policy, ...stores]);
}

export async function checkAllDelegated(
  given: DelegationSetup,
  queries: readonly DecisionQuery[],
  chain: DelegationChain,
): Promise<Decision[]> {
  const setup = forOneList(given);
  const storesOn = once(
    (query: DecisionQuery) => askStores(setup, query, chain),
    ({ subject, permission, organizationId }) => [String(subject), permission, organizationId].join('\n'),
  );
  const stores = await Promise.all(queries.map(storesOn));
  const open = [...queries.entries()].filter(([index]) => stores[index]?.some(isDenial) === false);

  const policy = new Map<number, Opinion[] | undefined>();
  let outage: Opinion[] = [];
  for (let from = 0; from < open.length && outage.length === 0; from += BATCH) {
    const batch = open.slice(from, from + BATCH);
    const answers = await askPolicy(
      setup,
      batch.map(([, query]) => query),
      chain,
    );
    batch.forEach(([index], at) => policy.set(index, answers[at]));
    outage = answers
      .flat()
      .filter(({ decision }) => decision.unavailable)
      .slice(0, 1);
  }
  // A query has no opinions of the policy if a store has denied it, or if it came after an outage.
  return stores.map((opinions, index) => combine([...(policy.get(index) ?? outage), ...opinions]));
}

/** Returns the inner engine's opinions on each query. */
async function askPolicy(
  setup: DelegationSetup,
  queries: readonly DecisionQuery[],
  chain: DelegationChain,
): Promise<Opinion[][]> {
  const parties = queries.map((query) => partiesOf(setup, query, chain));
  const [plain, inner] = await Promise.all([
    askAll(
      setup,
      parties.flat().map(({ query }) => query),
      null,
    ),
    setup.engine.checkDelegated && askAll(setup, queries, chain),
  ]);
  let next = 0;
  return parties.map((list, index) => [
    ...list.map(({ party }) => ({ party, decision: plain[next++] as Decision })),
    ...(inner ? [{ party: INNER, decision: inner[index] as Decision }] : []),
  ]);
}

/** An inner engine of ours would take an actor's query for the agent's own. Its `checkDelegated` asks about the actors. */
function partiesOf({ engine }: DelegationSetup, query: DecisionQuery, { actors }: DelegationChain): Party[] {
  return partiesTo(query, isTied(engine.checkDelegated) ? [] : actors);
}
