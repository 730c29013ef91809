// What the registry and the grants say about a query. Their answers are checked, so a sloppy lookup allows nothing.
import { Decision, type DecisionQuery, type DelegationChain, type SubjectRef } from '../contracts/index.js';
import { readReturned } from '../internal/values/read-scalar.js';
import { AgentDescriptor } from './agent-descriptor.js';
import { DelegationGrant } from './delegation-grant.js';
import type { DelegationSetup } from './engine-options.js';
import { once } from './one-list.js';
import { opinionOf, type Opinion } from './opinions.js';

export type FindAgent = (agent: SubjectRef) => Promise<AgentDescriptor | null>;

/** Returns a lookup for one call, which asks about each agent once. Nothing is kept for the next call. */
export function agentFinder(agents: NonNullable<DelegationSetup['agents']>): FindAgent {
  return once(async (agent: SubjectRef) => {
    const found = await agents.find(agent);
    return found !== null && readReturned(AgentDescriptor, found, ['agents', 'find']).subject.equals(agent)
      ? found
      : null;
  });
}

/** Returns the opinions that need no policy. They depend only on the query's subject, permission and tenant. */
export async function askStores(
  setup: DelegationSetup,
  query: DecisionQuery,
  chain: DelegationChain,
): Promise<Opinion[]> {
  const { agents, grants } = setup;
  if (chain.actors.some((actor) => actor.equals(query.subject)))
    return [
      { party: 'the chain', decision: deny(`${String(query.subject)} is both the subject and an actor`) },
    ];
  const find = agents && agentFinder(agents);
  return Promise.all([
    // A subject that is itself an agent must pass too, or delegating would get it around its own limits.
    ...(find === null || query.subject.type === 'user' ? [] : [askAboutSubject(setup, find, query)]),
    ...(find === null
      ? []
      : chain.actors.map((actor) => askAboutActor(setup, find, actor, query.permission))),
    ...(grants === null ? [] : [askGrants(setup, grants, query, chain)]),
  ]);
}

/** Asks whether an agent may be an actor for this permission. */
function askAboutActor(
  setup: DelegationSetup,
  find: FindAgent,
  actor: SubjectRef,
  permission: string,
): Promise<Opinion> {
  return opinionOf(setup, 'the agent registry', async () => {
    const descriptor = await find(actor);
    return descriptor?.status === 'active'
      ? within(setup, descriptor, ['maxScopes'], permission)
      : ended(inactivity(actor, descriptor));
  });
}

/** Asks whether a subject that is not a user may use this permission on its own authority. */
export function askAboutSubject(
  setup: DelegationSetup,
  find: FindAgent,
  { subject, permission }: DecisionQuery,
): Promise<Opinion> {
  return opinionOf(setup, 'the agent registry', async () => {
    const descriptor = await find(subject);
    if (isStopped(subject, descriptor)) return deny(inactivity(subject, descriptor));
    return descriptor === null
      ? Decision.allow()
      : within(setup, descriptor, ['maxScopes', 'ownScopes'], permission);
  });
}

/** An `agent` must be registered. A subject of another type need not be, but if it is, it must be active. */
export function isStopped(subject: SubjectRef, descriptor: AgentDescriptor | null): boolean {
  return descriptor === null ? subject.type === 'agent' : descriptor.status !== 'active';
}

function inactivity(agent: SubjectRef, descriptor: AgentDescriptor | null): string {
  return `${String(agent)} is ${descriptor?.status ?? 'not registered'}`;
}

function within(
  setup: DelegationSetup,
  descriptor: AgentDescriptor,
  lists: readonly ('maxScopes' | 'ownScopes')[],
  permission: string,
): Decision {
  const lacking = lists.find((list) => !covers(setup, descriptor[list], permission));
  return lacking === undefined
    ? Decision.allow()
    : deny(`the ${lacking} of ${String(descriptor.subject)} do not cover ${permission}`);
}

function askGrants(
  setup: DelegationSetup,
  grants: NonNullable<DelegationSetup['grants']>,
  query: DecisionQuery,
  { actors, grantId }: DelegationChain,
): Promise<Opinion> {
  const agent = actors.at(-1) as SubjectRef;
  const parties = `from ${String(query.subject)} to ${String(agent)}`;

  /** Says why a grant is no consent to this chain, or returns `null` if it is one. */
  function endOf(grant: DelegationGrant): string | null {
    if (!grant.user.equals(query.subject) || !grant.agent.equals(agent)) return `is not ${parties}`;
    return grant.isUsableAt(new Date(setup.clock.now())) ? null : `is ${stateOf(grant)}`;
  }

  /** Says why a consent does not reach the query, or returns `null` if it does. */
  function gapOf(grant: DelegationGrant): string | null {
    if (grant.organizationId !== null && grant.organizationId !== query.organizationId)
      return 'is for another organization';
    return covers(setup, grant.scopes, query.permission) ? null : `does not cover ${query.permission}`;
  }

  async function cited(id: string): Promise<Decision> {
    const found = await grants.find(id);
    const grant = found === null ? null : readReturned(DelegationGrant, found, ['grants', 'find']);
    if (grant?.id !== id) return ended(`the grant ${id} does not exist`);
    const end = endOf(grant);
    if (end !== null) return ended(`the grant ${id} ${end}`);
    const gap = gapOf(grant);
    return gap === null ? Decision.allow() : deny(`the grant ${id} ${gap}`);
  }

  async function uncited(): Promise<Decision> {
    let hasConsent = false;
    for await (const found of grants.listActive(query.subject, agent)) {
      const grant = readReturned(DelegationGrant, found, ['grants', 'listActive']);
      if (endOf(grant) !== null) continue;
      if (actors.length > 1) return deny('a chain of several actors must cite a grant');
      if (gapOf(grant) === null) return Decision.allow();
      hasConsent = true;
    }
    const reason = `no usable grant ${parties} covers ${query.permission} here`;
    return hasConsent ? deny(reason) : ended(reason);
  }

  return opinionOf(setup, 'the grant store', () => (grantId === null ? uncited() : cited(grantId)));
}

function stateOf({ status, revokedAt, createdAt, expiresAt }: DelegationGrant): string {
  if (revokedAt !== null) return 'revoked';
  return status === 'active' ? `usable only from ${createdAt.toJSON()} until ${expiresAt.toJSON()}` : status;
}

function covers({ scopesFor }: DelegationSetup, scopes: readonly string[], permission: string): boolean {
  return scopesFor(permission).some((scope) => scopes.includes(scope));
}

function deny(reason: string): Decision {
  return Decision.deny({ explanation: [reason] });
}

function ended(reason: string): Decision {
  return Decision.deny({ explanation: [reason], delegationEnded: true });
}
