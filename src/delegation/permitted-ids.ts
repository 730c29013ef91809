import { firstOnly } from '../common/ask-engine.js';
import {
  askForIds,
  listOf,
  MAX_IDS,
  permitsNothing,
  refusedList,
  tooManyIds,
} from '../common/permitted-ids.js';
import type { DecisionQuery, DelegationChain, PermittedIds } from '../contracts/index.js';
import { agentFinder, askAboutSubject, askStores } from './ask-stores.js';
import type { DelegationSetup } from './engine-options.js';
import { combine } from './opinions.js';
import { partiesTo } from './parties.js';

/** The list of a subject that acts for itself. */
export async function ownIds(
  setup: DelegationSetup,
  query: DecisionQuery,
  type: string,
): Promise<PermittedIds> {
  const { agents } = setup;
  if (agents !== null && query.subject.type !== 'user') {
    const registry = combine([await askAboutSubject(setup, agentFinder(agents), query)]);
    if (!registry.granted) return registry.unavailable ? refusedList(registry) : listOf('in', []);
  }
  return setup.engine.permittedIds?.(query, type) as Promise<PermittedIds>;
}

export async function delegatedIds(
  setup: DelegationSetup,
  query: DecisionQuery,
  chain: DelegationChain,
  type: string,
): Promise<PermittedIds> {
  const stores = await askStores(setup, query, chain);
  if (stores.some(({ decision }) => !decision.granted)) return refusedList(combine(stores));

  const onError = firstOnly(setup.onError);
  const lists = await Promise.all(
    partiesTo(query, chain.actors).map(async ({ party, query: own }) => ({
      party,
      ...(await askForIds(() => setup.engine.permittedIds?.(own, type), 'permittedIds', onError)),
    })),
  );
  const refusals = lists.flatMap(({ party, refusal }) => (refusal ? [{ party, decision: refusal }] : []));
  if (refusals.length === 0) return intersection(lists.map(({ ids }) => ids));
  const refusal = combine(refusals);
  // If one party has no id at all, no step-up can help.
  return refusal.outcome === 'step_up' && lists.some(permitsNothing)
    ? listOf('in', [])
    : refusedList(refusal);
}

function intersection(lists: readonly PermittedIds['ids'][]): PermittedIds {
  const [first, ...others] = lists.flatMap((ids) => ('in' in ids ? [new Set(ids.in)] : []));
  const exclusions = lists.map((ids) => ('in' in ids ? [] : ids.notIn));
  const excluded = new Set(exclusions.flat());
  if (first !== undefined)
    return listOf(
      'in',
      [...first].filter((id) => !excluded.has(id) && others.every((ids) => ids.has(id))),
    );
  // Exclusions add up. An engine that returned a longer list itself has a higher limit.
  const limit = Math.max(MAX_IDS, ...exclusions.map(({ length }) => length));
  return excluded.size > limit ? tooManyIds(limit) : listOf('notIn', excluded);
}
