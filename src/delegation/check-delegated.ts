import { isTied } from '../common/replaced-check.js';
import { Decision, DecisionQuery, type DelegationChain, type SubjectRef } from '../contracts/index.js';
import { agentFinder, askAboutActor, askAboutSubject, askGrants } from './ask-stores.js';
import type { DelegationSetup } from './engine-options.js';
import { combine, isDenial, opinionOf, type Opinion } from './opinions.js';

export async function checkDelegated(
  setup: DelegationSetup,
  query: DecisionQuery,
  chain: DelegationChain,
): Promise<Decision> {
  if (chain.actors.some((actor) => actor.equals(query.subject)))
    return Decision.deny({ explanation: [`${String(query.subject)} is both the subject and an actor`] });
  const stores = await Promise.all(askStores(setup, query, chain));
  // After an outage the engine is still asked, because its deny would be the better answer.
  if (stores.some(isDenial)) return combine(stores);
  return combine([...(await Promise.all(askPolicy(setup, query, chain))), ...stores]);
}

function askStores(setup: DelegationSetup, query: DecisionQuery, chain: DelegationChain): Promise<Opinion>[] {
  const { agents, grants } = setup;
  const find = agents && agentFinder(agents);
  return [
    // A subject that is itself an agent must pass too, or delegating would get it around its own limits.
    ...(find === null || query.subject.type === 'user' ? [] : [askAboutSubject(setup, find, query)]),
    ...(find === null
      ? []
      : chain.actors.map((actor) => askAboutActor(setup, find, actor, query.permission))),
    ...(grants === null ? [] : [askGrants(setup, grants, query, chain)]),
  ];
}

function askPolicy(setup: DelegationSetup, query: DecisionQuery, chain: DelegationChain): Promise<Opinion>[] {
  const { engine } = setup;
  // The user's attributes, such as a clearance, must not count as the actor's.
  const queryOf = (subject: SubjectRef): DecisionQuery =>
    new DecisionQuery({ ...query, subject, properties: { ...query.properties, subject: null } });
  // An inner engine of ours would take an actor's query for the agent's own. Its `checkDelegated` asks about the actors.
  const actors = isTied(engine.checkDelegated) ? [] : chain.actors;
  return [
    opinionOf(setup, `the policy for the subject ${String(query.subject)}`, () => engine.check(query)),
    ...actors.map((actor) =>
      opinionOf(setup, `the policy for the actor ${String(actor)}`, () => engine.check(queryOf(actor))),
    ),
    ...(engine.checkDelegated === undefined
      ? []
      : [opinionOf(setup, 'the policy for delegations', () => engine.checkDelegated?.(query, chain))]),
  ];
}
