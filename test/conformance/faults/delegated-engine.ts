import { Decision, DecisionQuery, type DelegationChain, type SubjectRef } from 'iam-contracts';
import {
  delegatedAuthorizationEngineChecks,
  type DelegatedAuthorizationEngineHarness,
} from 'iam-contracts/conformance';
import type { DelegationGrant } from 'iam-contracts/delegation';
import {
  MemoryAgentRegistry,
  MemoryAuthorizationEngine,
  MemoryDelegationGrantStore,
} from 'iam-contracts/testing';
import { faulty } from './faulty.js';

type Given = Parameters<DelegatedAuthorizationEngineHarness<unknown>['create']>[0];

export const delegatedEngines = faulty(
  {
    'never asks about the user': 'DELEGATED-1',
    'asks only about the current actor': 'DELEGATED-1',
    'judges an actor in the organization org_1': 'DELEGATED-1',
    'lets the subject act for itself': 'DELEGATED-1',
    'looks up only the current actor': 'DELEGATED-2',
    'stops only a suspended agent': 'DELEGATED-2',
    'ignores maxScopes': 'DELEGATED-2',
    'ignores the consented scopes': 'DELEGATED-3',
    'takes no scopes for all': 'DELEGATED-3',
    'takes a scope for a prefix': 'DELEGATED-3',
    'needs no grant unless one is cited': 'DELEGATED-3',
    'compares the grant with the first actor': 'DELEGATED-3',
    'accepts another user’s grant': 'DELEGATED-3',
    'ignores revokedAt': 'DELEGATED-3',
    'lets a grant count where the query has no organization': 'DELEGATED-3',
    'falls back to another grant': 'DELEGATED-4',
    'lets several actors cite no grant': 'DELEGATED-4',
    'drops the level of an actor’s query': 'DELEGATED-5',
    'asks for the user’s step-up before it asks the others': 'DELEGATED-5',
    'calls an outage a deny': 'DELEGATED-5',
    'skips a store that is down': 'DELEGATED-5',
    'lets an outage hide a deny': 'DELEGATED-5',
    'caches its decisions': 'DELEGATED-6',
    'lets an agent do anything for itself': 'DELEGATED-7',
    'ignores ownScopes': 'DELEGATED-7',
    'limits only a subject of the type agent': 'DELEGATED-7',
    'never says that a delegation has ended': 'DELEGATED-8',
    'says that every deny ends the delegation': 'DELEGATED-8',
  },
  (has) => {
    async function create({ policy, clock, ...seed }: Given) {
      const engine = new MemoryAuthorizationEngine(policy);
      const [agents, grants] = [new MemoryAgentRegistry(), new MemoryDelegationGrantStore({ clock })];
      await Promise.all([...seed.agents.map(agents.save), ...seed.grants.map(grants.create)]);
      const covers = (scopes: readonly string[], permission: string) =>
        scopes.some((scope) =>
          has('takes a scope for a prefix') ? permission.startsWith(scope) : scope === permission,
        );
      const asDecision = (answer: Promise<boolean>) =>
        answer.then(
          (holds) => (holds ? Decision.allow() : Decision.deny()),
          () => (has('skips a store that is down') ? Decision.allow() : Decision.unavailable()),
        );

      async function isRegistered(actor: SubjectRef, permission: string) {
        const agent = await agents.find(actor);
        if (
          !agent ||
          (has('stops only a suspended agent') ? agent.status === 'suspended' : agent.status !== 'active')
        )
          return false;
        return has('ignores maxScopes') || covers(agent.maxScopes, permission);
      }

      async function hasConsent(query: DecisionQuery, { actors, grantId }: DelegationChain) {
        const agent = actors.at(has('compares the grant with the first actor') ? 0 : -1)!;
        const counts = (grant: DelegationGrant | null) =>
          grant !== null &&
          (grant.user.equals(query.subject) || has('accepts another user’s grant')) &&
          grant.agent.equals(agent) &&
          (grant.isUsableAt(new Date(clock.now())) ||
            (has('ignores revokedAt') && grant.status === 'active' && grant.revokedAt !== null)) &&
          ([null, query.organizationId].includes(grant.organizationId) ||
            (query.organizationId === null &&
              has('lets a grant count where the query has no organization'))) &&
          (covers(grant.scopes, query.permission) ||
            has('ignores the consented scopes') ||
            (grant.scopes.length === 0 && has('takes no scopes for all')));
        if (grantId !== null && counts(await grants.find(grantId))) return true;
        if (grantId !== null && !has('falls back to another grant')) return false;
        if (has('needs no grant unless one is cited')) return true;
        if (actors.length > 1 && !has('lets several actors cite no grant')) return false;
        for await (const grant of grants.listActive(query.subject, agent)) if (counts(grant)) return true;
        return false;
      }

      async function hasEnded({ subject }: DecisionQuery, { actors, grantId }: DelegationChain) {
        if (has('never says that a delegation has ended')) return false;
        if (has('says that every deny ends the delegation')) return true;
        for (const actor of actors) if ((await agents.find(actor))?.status !== 'active') return true;
        for await (const { id } of grants.listActive(subject, actors.at(-1)!))
          if (id === (grantId ?? id)) return false;
        return true;
      }

      async function decide(query: DecisionQuery, chain: DelegationChain) {
        const { actors } = chain;
        if (actors.some((actor) => actor.equals(query.subject)) && !has('lets the subject act for itself'))
          return Decision.deny();
        const user = has('never asks about the user') ? Decision.allow() : await engine.check(query);
        if (user.outcome === 'step_up' && has('asks for the user’s step-up before it asks the others'))
          return user;
        const changes = {
          ...(has('judges an actor in the organization org_1') && { organizationId: 'org_1' }),
          ...(has('drops the level of an actor’s query') && { currentAal: null }),
        };
        const all = await Promise.all([
          Promise.resolve(user),
          ...(has('asks only about the current actor') ? [actors[0]] : actors).map((subject) =>
            engine.check(new DecisionQuery({ ...query, ...changes, subject })),
          ),
          ...(has('looks up only the current actor') ? [actors[0]] : actors).map((actor) =>
            asDecision(isRegistered(actor, query.permission)),
          ),
          asDecision(hasConsent(query, chain)),
        ]);
        const outage = all.find(({ unavailable }) => unavailable);
        if (outage && has('lets an outage hide a deny')) return outage;
        if (outage && has('calls an outage a deny')) return Decision.deny();
        const denial = all.find(({ outcome, unavailable }) => outcome === 'deny' && !unavailable);
        if (denial)
          return Decision.deny({ delegationEnded: await hasEnded(query, chain).catch(() => false) });
        return outage ?? all.find(({ granted }) => !granted) ?? user;
      }

      const cache = new Map<string, Decision>();
      async function checkDelegated(query: DecisionQuery, chain: DelegationChain) {
        const key = JSON.stringify([query, chain]);
        if (!cache.has(key) || !has('caches its decisions')) cache.set(key, await decide(query, chain));
        return cache.get(key)!;
      }
      async function check(query: DecisionQuery) {
        const { subject, permission } = query;
        const isLimited =
          subject.type === 'agent' ||
          (subject.type !== 'user' &&
            !has('limits only a subject of the type agent') &&
            (await agents.find(subject)) !== null);
        if (!isLimited || has('lets an agent do anything for itself')) return engine.check(query);
        const isOwn =
          has('ignores ownScopes') || covers((await agents.find(subject))?.ownScopes ?? [], permission);
        return isOwn && (await isRegistered(subject, permission)) ? engine.check(query) : Decision.deny();
      }
      return { ...engine, check, checkDelegated, agents, grants };
    }
    return delegatedAuthorizationEngineChecks({
      create,
      offers: ['stepUp'],
      suspend: ({ agents }, agent) => agents.suspend(agent, 'a test'),
      revoke: ({ grants }, id, user) => grants.revoke(id, user),
      breakBackend: (engine) => engine.breakBackend(),
      breakAgents: ({ agents }) => agents.breakBackend(),
      breakGrants: ({ grants }) => grants.breakBackend(),
    }).filter(({ rule }) => rule.startsWith('DELEGATED'));
  },
);
