import { askAll } from '../common/ask-all.js';
import type { Decision, Principal } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { readArray } from '../internal/values/read-container.js';
import type { GuardSetup } from './guard-options.js';
import type { FilterResult } from './guard.js';
import { questionOf, type Question } from './question.js';
import { readRequirement, type Requirement } from './requirement.js';
import { afterEngine, beforeEngine, verdictOn, unauthenticated } from './rules.js';
import { sharedFacts } from './shared-facts.js';
import { GuardVerdict, type Ruling, type Verdict } from './verdict.js';

/** Each item has a query, a verdict and a record, which are all in memory at once. */
const MAX_ITEMS = 100_000;

export async function filter<Item>(
  setup: GuardSetup,
  principal: Principal | null,
  given: readonly Item[],
  requirementOf: (item: Item) => Requirement,
): Promise<FilterResult<Item>> {
  // A copy, so that a change to the array cannot move another item under a verdict.
  const items = readArray(given, 'items', (item) => item as Item, MAX_ITEMS);
  if (typeof requirementOf !== 'function') refuse('requirementOf', 'a function', kindOf(requirementOf));
  const questions = questionsOf(setup, principal, items, requirementOf);
  const rulings = principal && (await rulingsOn(setup, principal, questions));
  const verdicts = questions.map((question, index) =>
    verdictOn(setup, principal, question, rulings?.[index] ?? unauthenticated(setup)),
  );

  const refusal =
    principal === null
      ? (verdicts[0] ?? new GuardVerdict(unauthenticated(setup), null))
      : refusalAmong(verdicts);
  const granted = refusal === null ? items.filter((_, index) => verdicts[index]?.granted === true) : [];
  return Object.freeze({ items: Object.freeze(granted), verdicts: Object.freeze(verdicts), refusal });
}

function questionsOf<Item>(
  { maxStepUpAge, clock }: GuardSetup,
  principal: Principal | null,
  items: readonly Item[],
  requirementOf: (item: Item) => Requirement,
): Question[] {
  const [withSharedFacts, now] = [sharedFacts(), clock.now()];
  const ask = (requirement: unknown): Question =>
    questionOf(principal, withSharedFacts(readRequirement(requirement)), maxStepUpAge, now);
  return items.map((item, index) => under(index, ask, requirementOf(item)));
}

async function rulingsOn(
  setup: GuardSetup,
  principal: Principal,
  questions: readonly Question[],
): Promise<Ruling[]> {
  const early = questions.map((question) => beforeEngine(setup, principal, question));
  const queries = questions.filter((_, index) => early[index] === null).map(({ query }) => query);
  const decisions = await askAll(setup, queries, principal.delegation);
  let next = 0;
  return questions.map(
    (question, index) =>
      early[index] ?? afterEngine(setup, principal, question, decisions[next++] as Decision),
  );
}

/**
 * A shorter list would hide an outage, and an empty one would hide that the client can do something about it. Another
 * tenant's items count for nothing, or the answer would tell whether that tenant has any.
 */
function refusalAmong(verdicts: readonly Verdict[]): Verdict | null {
  const first = (wanted: string): Verdict | undefined => verdicts.find(({ reason }) => reason === wanted);
  const overriding = first('delegation_ended') ?? first('unavailable');
  if (overriding !== undefined || first('granted') !== undefined) return overriding ?? null;
  const other = first('denied') ? undefined : verdicts.find(({ reason }) => reason !== 'wrong_organization');
  return first('step_up') ?? other ?? null;
}
