// The members of an ordinary engine. They pass through, except that an agent stays within its registration.
import type { BatchAuthorizationEngine, Decision, DecisionQuery, SubjectRef } from '../contracts/index.js';
import { agentFinder, askRegistry, type FindAgent } from './ask-stores.js';
import type { DelegationSetup } from './engine-options.js';
import { combine, isDenial, opinionOf } from './opinions.js';
import { isAgent } from './is-agent.js';

export function plainMembers(setup: DelegationSetup): BatchAuthorizationEngine {
  const { engine, agents } = setup;
  const finder = (): FindAgent | null => agents && agentFinder(agents);

  async function limited(
    find: FindAgent | null,
    query: DecisionQuery,
    ask: () => Promise<Decision>,
  ): Promise<Decision> {
    if (find === null || !isAgent(query.subject)) return ask();
    const registry = await askRegistry(setup, find, query.subject, query.permission);
    if (isDenial(registry)) return combine([registry]);
    return combine([await opinionOf(setup, `the policy for ${String(query.subject)}`, ask), registry]);
  }

  /** A list names a relation and no permission, so `maxScopes` has nothing to cover. */
  async function isListed(find: FindAgent | null, subject: SubjectRef): Promise<boolean> {
    return find === null || !isAgent(subject) || (await find(subject))?.status === 'active';
  }

  return {
    check: (query) => limited(finder(), query, () => engine.check(query)),
    async checkAll(given) {
      const [queries, find] = [[...given], finder()];
      const decisions = await (engine as BatchAuthorizationEngine).checkAll([...queries]);
      return Promise.all(
        decisions.map(async (decision, index) =>
          limited(find, queries[index] as DecisionQuery, async () => decision),
        ),
      );
    },
    async *listSubjects(...args) {
      const find = finder();
      for await (const subject of engine.listSubjects(...args))
        if (await isListed(find, subject)) yield subject;
    },
    async *listResources(...args) {
      if (await isListed(finder(), args[0])) yield* engine.listResources(...args);
    },
  };
}
