// What the registry and the grants say about a query. Their answers are checked, so a sloppy lookup allows nothing.
import { Decision, type DecisionQuery, type DelegationChain, type SubjectRef } from '../contracts/index.js';
import { readReturned } from '../internal/values/read-scalar.js';
import { AgentDescriptor } from './agent-descriptor.js';
import { DelegationGrant } from './delegation-grant.js';
import type { DelegationSetup } from './engine-options.js';
import { opinionOf, type Opinion } from './opinions.js';

export type FindAgent = (agent: SubjectRef) => Promise<AgentDescriptor | null>;

/** Returns a lookup for one call, which asks about each agent once. Nothing is kept for the next call. */
export function agentFinder(agents: NonNullable<DelegationSetup['agents']>): FindAgent {
  const asked = new Map<string, Promise<AgentDescriptor | null>>();
  async function find(agent: SubjectRef): Promise<AgentDescriptor | null> {
    const found = await agents.find(agent);
    return found !== null && readReturned(AgentDescriptor, found, ['agents', 'find']).subject.equals(agent)
      ? found
      : null;
  }
  return (agent) => {
    const descriptor = asked.get(String(agent)) ?? find(agent);
    asked.set(String(agent), descriptor);
    return descriptor;
  };
}

export function askRegistry(
  setup: DelegationSetup,
  find: FindAgent,
  agent: SubjectRef,
  permission: string,
): Promise<Opinion> {
  return opinionOf(setup, 'the agent registry', async () => {
    const [descriptor, name] = [await find(agent), String(agent)];
    if (descriptor === null) return deny(`${name} is not registered`);
    if (descriptor.status !== 'active') return deny(`${name} is ${descriptor.status}`);
    if (!covers(setup, descriptor.maxScopes, permission))
      return deny(`the maxScopes of ${name} do not cover ${permission}`);
    return Decision.allow();
  });
}

export function askGrants(
  setup: DelegationSetup,
  grants: NonNullable<DelegationSetup['grants']>,
  query: DecisionQuery,
  { actors, grantId }: DelegationChain,
): Promise<Opinion> {
  const agent = actors.at(-1) as SubjectRef;
  const parties = `from ${String(query.subject)} to ${String(agent)}`;

  /** Says why a grant does not count, or returns `null` if it does. */
  function faultOf(grant: DelegationGrant): string | null {
    if (!grant.user.equals(query.subject) || !grant.agent.equals(agent)) return `is not ${parties}`;
    if (!grant.isUsableAt(new Date(setup.clock.now()))) return `is ${stateOf(grant)}`;
    if (grant.organizationId !== null && grant.organizationId !== query.organizationId)
      return 'is for another organization';
    return covers(setup, grant.scopes, query.permission) ? null : `does not cover ${query.permission}`;
  }

  async function cited(id: string): Promise<Decision> {
    const found = await grants.find(id);
    const grant = found === null ? null : readReturned(DelegationGrant, found, ['grants', 'find']);
    const fault = grant?.id === id ? faultOf(grant) : 'does not exist';
    return fault === null ? Decision.allow() : deny(`the grant ${id} ${fault}`);
  }

  async function uncited(): Promise<Decision> {
    if (actors.length > 1) return deny('a chain of several actors must cite a grant');
    for await (const found of grants.listActive(query.subject, agent))
      if (faultOf(readReturned(DelegationGrant, found, ['grants', 'listActive'])) === null)
        return Decision.allow();
    return deny(`no usable grant ${parties} covers ${query.permission} here`);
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
