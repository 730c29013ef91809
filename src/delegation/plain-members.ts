// The members of an ordinary engine. They pass through, except that whoever is registered stays within its registration.
import { askEach } from '../common/ask-each.js';
import { aroundCheck, checkListQuery } from '../common/permitted-ids.js';
import { replacedCheck, tiedTo } from '../common/replaced-check.js';
import type {
  BatchAuthorizationEngine,
  Decision,
  DecisionQuery,
  FilteringAuthorizationEngine,
  PermittedIds,
  SubjectRef,
} from '../contracts/index.js';
import { agentFinder, askAboutSubject, isStopped, type FindAgent } from './ask-stores.js';
import type { DelegationSetup } from './engine-options.js';
import { combine, isDenial, opinionOf } from './opinions.js';
import { ownIds } from './permitted-ids.js';

export function plainMembers(
  setup: DelegationSetup,
): BatchAuthorizationEngine & FilteringAuthorizationEngine {
  const { engine, agents } = setup;
  const finder = (): FindAgent | null => agents && agentFinder(agents);

  async function limited(
    find: FindAgent | null,
    query: DecisionQuery,
    ask: () => Promise<Decision>,
  ): Promise<Decision> {
    if (find === null || query.subject.type === 'user') return ask();
    const registry = await askAboutSubject(setup, find, query);
    if (isDenial(registry)) return combine([registry]);
    return combine([await opinionOf(setup, `the policy for ${String(query.subject)}`, ask), registry]);
  }

  /** A list names a relation and no permission, so the scopes have nothing to cover. */
  async function isListed(find: FindAgent | null, subject: SubjectRef): Promise<boolean> {
    return find === null || subject.type === 'user' || !isStopped(subject, await find(subject));
  }

  const check = (query: DecisionQuery): Promise<Decision> =>
    limited(finder(), query, () => engine.check(query));
  async function permittedIds(this: unknown, query: DecisionQuery, type: string): Promise<PermittedIds> {
    checkListQuery(query, type);
    if (replacedCheck(this, check) !== null) throw aroundCheck();
    return ownIds(setup, query, type);
  }
  return {
    check,
    permittedIds: tiedTo(check, permittedIds),
    async checkAll(given) {
      const [queries, find, replaced] = [[...given], finder(), replacedCheck(this, check)];
      if (replaced !== null) return askEach(queries, replaced);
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
