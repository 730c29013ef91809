import { createFeatureGate } from 'iam-contracts/cascade';
import * as conformance from 'iam-contracts/conformance';
import { createDelegatedEngine } from 'iam-contracts/delegation';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import * as testing from 'iam-contracts/testing';

/** Every check of every double, and of the step-up flow over them. It imports only the package, so it runs on any runtime. */
export const DOUBLES_CHECKS = [
  // The double keeps its ids, so it has no dump.
  ...conformance
    .rotatingSessionStoreChecks({
      create: ({ clock }) => new testing.MemorySessionRegistry({ clock }),
      breakBackend: (adapter) => adapter.breakBackend(),
    })
    .filter(({ rule }) => rule !== 'ROTATION-7'),
  ...conformance.assuranceProviderChecks({
    create({ clock }) {
      const sessions = new testing.MemorySessionRegistry({ clock });
      return { sessions, assurance: createAssuranceProvider({ sessions }) };
    },
    breakBackend: ({ sessions }) => sessions.breakBackend(),
  }),
  ...conformance.stepUpProviderChecks({
    create({ clock, verifier }) {
      const sessions = new testing.MemorySessionRegistry({ clock });
      const challenges = new testing.MemoryChallengeStore({ clock });
      const stepUp = createStepUpFlow({ sessions, challenges, factor: verifier, method: 'totp', clock });
      return { sessions, assurance: createAssuranceProvider({ sessions }), stepUp, challenges };
    },
    breakBackend: ({ challenges }) => challenges.breakBackend(),
  }),
  ...conformance.factorVerifierChecks({
    create: ({ clock }) => new testing.MemoryFactorVerifier({ clock }),
    prove: (verifier, subject) => verifier.prove(subject),
    timeStepMs: 30_000,
  }),
  ...conformance.challengeFactorChecks({
    create: () => new testing.MemoryChallengeFactor(),
    enrol: (factor, subject) => factor.enrol(subject),
    prove: (factor, subject, options) => factor.prove(subject, options),
  }),
  ...conformance.challengeStoreChecks({
    create: ({ clock }) => new testing.MemoryChallengeStore({ clock }),
    breakBackend: (adapter) => adapter.breakBackend(),
  }),
  ...conformance.batchAuthorizationEngineChecks({
    create: ({ policy }) => new testing.MemoryAuthorizationEngine(policy),
    offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
    conditionalDenies: true,
    breakBackend: (adapter) => adapter.breakBackend(),
  }),
  ...conformance
    .filteringAuthorizationEngineChecks({
      create: ({ policy }) => new testing.MemoryAuthorizationEngine(policy),
      offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
      breakBackend: (adapter) => adapter.breakBackend(),
    })
    .filter(({ rule }) => rule.startsWith('FILTERING')),
  ...conformance.agentRegistryChecks({
    create: () => new testing.MemoryAgentRegistry(),
    breakBackend: (adapter) => adapter.breakBackend(),
  }),
  ...conformance.delegationGrantStoreChecks({
    create: ({ clock }) => new testing.MemoryDelegationGrantStore({ clock }),
    breakBackend: (adapter) => adapter.breakBackend(),
  }),
  ...conformance.delegatedAuthorizationEngineChecks({
    async create({ policy, clock, ...seed }) {
      const engine = new testing.MemoryAuthorizationEngine(policy);
      const agents = new testing.MemoryAgentRegistry();
      const grants = new testing.MemoryDelegationGrantStore({ clock });
      await Promise.all([...seed.agents.map(agents.save), ...seed.grants.map(grants.create)]);
      return { ...createDelegatedEngine({ engine, agents, grants, clock }), engine, agents, grants };
    },
    offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'],
    conditionalDenies: true,
    suspend: ({ agents }, agent) => agents.suspend(agent, 'a test'),
    revoke: ({ grants }, id, user) => grants.revoke(id, user),
    breakBackend: ({ engine }) => engine.breakBackend(),
    breakAgents: ({ agents }) => agents.breakBackend(),
    breakGrants: ({ grants }) => grants.breakBackend(),
  }),
  ...conformance.featureScopeChecks({
    create: ({ config, engine }) => new testing.MemoryFeatureScope({ features: config.features, engine }),
  }),
  ...conformance.featureGateChecks({ create: ({ config, engine }) => createFeatureGate({ config, engine }) }),
  ...conformance.directorySourceChecks({
    create: ({ users }) =>
      new testing.MemoryDirectorySource({
        users: users.map((user, index) => ({ ...user, directoryId: `id-${index}` })),
      }),
    disable: (source, username) => source.removeUser(username),
    expire: (source, username) => source.removeUser(username),
    remove: (source, username) => source.removeUser(username),
    lockOut: (source, username) => source.lockOut(username),
    async rename(source, username, to) {
      for await (const user of source.list())
        if (user.username === username)
          source.setUser({
            groups: user.groups,
            directoryId: user.directoryId,
            ...to,
            password: 'Ada pass 1',
          });
    },
    breakBackend: (source) => source.breakBackend(),
    breakGroupLookup: (source) => source.breakBackend(),
  }),
  ...conformance.directorySyncStoreChecks({
    create: () => new testing.MemoryDirectoryStore(),
    readGrants: (store) => store.snapshot().grants,
    breakBackend: (store) => store.breakBackend(),
  }),
];
