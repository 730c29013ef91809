import type { Decision, Principal } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { readArray, type Fields } from '../internal/values/read-container.js';
import { askAll } from './decisions.js';
import type { GuardSetup } from './guard-options.js';
import type { FilterResult } from './guard.js';
import { questionOf, type Question } from './question.js';
import { readRequirement, type Requirement } from './requirement.js';
import { afterEngine, beforeEngine, unauthenticated } from './rules.js';
import { sharedFacts } from './shared-facts.js';
import { recordOf } from './verdict-record.js';
import type { Verdict } from './verdict.js';

export async function filter<Item>(
  setup: GuardSetup,
  principal: Principal | null,
  given: readonly Item[],
  requirementOf: (item: Item) => Requirement,
): Promise<FilterResult<Item>> {
  // A copy, so that a change to the array cannot move another item under a verdict.
  const items = readArray(given, 'items', (item) => item as Item);
  if (typeof requirementOf !== 'function') refuse('requirementOf', 'a function', kindOf(requirementOf));
  const questions = questionsOf(setup, principal, items, requirementOf);
  const verdicts =
    principal === null
      ? questions.map(() => unauthenticated(setup))
      : await verdictsOn(setup, principal, questions);
  for (const [index, question] of questions.entries())
    setup.onVerdict?.(recordOf(principal, question, verdicts[index] as Verdict));

  const refusal = principal === null ? (verdicts[0] ?? unauthenticated(setup)) : refusalAmong(verdicts);
  const granted = refusal === null ? items.filter((_, index) => verdicts[index]?.granted === true) : [];
  return Object.freeze({ items: Object.freeze(granted), verdicts: Object.freeze(verdicts), refusal });
}

function questionsOf<Item>(
  { maxStepUpAge, clock }: GuardSetup,
  principal: Principal | null,
  items: readonly Item[],
  requirementOf: (item: Item) => Requirement,
): Question[] {
  const [facts, now] = [sharedFacts(), clock.now()];
  const ask = (fields: unknown): Question => questionOf(principal, fields as Fields, maxStepUpAge, now);
  const questions = items.map((item, index) => {
    const fields = under(index, readRequirement, requirementOf(item));
    const question = under(index, ask, facts.reuse(fields));
    facts.remember(fields, question.query);
    return question;
  });
  facts.assertUnchanged();
  return questions;
}

async function verdictsOn(
  setup: GuardSetup,
  principal: Principal,
  questions: readonly Question[],
): Promise<Verdict[]> {
  const early = questions.map((question) => beforeEngine(setup, principal, question));
  const queries = questions.filter((_, index) => early[index] === null).map(({ query }) => query);
  const decisions = await askAll(setup, queries, principal.delegation);
  let next = 0;
  return questions.map(
    (question, index) =>
      early[index] ?? afterEngine(setup, principal, question, decisions[next++] as Decision),
  );
}

/** A shorter list would hide an outage, and an empty one would hide that the client can do something about it. */
function refusalAmong(verdicts: readonly Verdict[]): Verdict | null {
  const isList = verdicts.some(({ granted, reason }) => granted || reason === 'denied');
  return verdicts.find(({ reason }) => reason === 'unavailable') ?? (isList ? null : (verdicts[0] ?? null));
}
