// A call of each member of each store, for the tests of what they must all do.
import { SessionMeta, SubjectRef, type RotatingSessionStore } from 'iam-contracts';
import { AgentDescriptor, DelegationGrant } from 'iam-contracts/delegation';
import type { ChallengeStore } from 'iam-contracts/step-up';
import * as postgres from 'iam-contracts-adapters/postgres';
import * as redis from 'iam-contracts-adapters/redis';
import { collect } from 'iam-contracts-test-support/conforms';

export const [ada, mailer] = [new SubjectRef('user', 7), new SubjectRef('agent', 'mailer')];
export const factor = (id: string, data = {}) => ({ id, method: 'totp', createdAt: null, data });
export const grant = (id: string) =>
  new DelegationGrant({
    ...({
      id,
      user: ada,
      agent: mailer,
      organizationId: null,
      scopes: [],
      purpose: '',
      status: 'active',
    } as const),
    createdAt: new Date(0),
    expiresAt: new Date(4e12),
  });

export interface Stores {
  sessions: RotatingSessionStore;
  challenges: ChallengeStore;
  factors: redis.FactorStore;
  agents?: ReturnType<typeof postgres.postgresAgentRegistry>;
  grants?: ReturnType<typeof postgres.postgresDelegationGrantStore>;
}

export const onRedis = (client: redis.RedisOptions['redis'], more: Partial<redis.RedisOptions>): Stores => {
  const options = { redis: client, prefix: 'iam:', ...more };
  return {
    sessions: redis.redisSessionStore(options),
    challenges: redis.redisChallengeStore(options),
    factors: redis.redisFactorStore(options),
  };
};

export const onPostgres = (
  pool: postgres.PostgresPool,
  options: postgres.PostgresOptions,
): Required<Stores> => ({
  sessions: postgres.postgresSessionStore(pool, options),
  challenges: postgres.postgresChallengeStore(pool, options),
  factors: postgres.postgresFactorStore(pool, options),
  agents: postgres.postgresAgentRegistry(pool, options),
  grants: postgres.postgresDelegationGrantStore(pool, options),
});

export const EMPTY_TABLES =
  'TRUNCATE iam_sessions, iam_challenges, iam_factors, iam_factor_counters, iam_agents, iam_delegation_grants';

/** Stores some rows, and returns a function that starts a call of every member on them. Each write would change one. */
export async function seed({ sessions, challenges, factors, agents, grants }: Stores) {
  const agent = (...maxScopes: string[]) =>
    new AgentDescriptor({ subject: mailer, status: 'active', maxScopes });
  const { id } = await sessions.start(ada, new SessionMeta());
  const { handle } = (await sessions.find(id))!;
  await challenges.put('key', 'old', 4e12);
  await factors.add(ada, factor('old'), 9);
  await agents?.save(agent());
  await grants?.create(grant('old'));
  return (on: Stores): Promise<unknown>[] => [
    on.sessions.start(ada, new SessionMeta()),
    on.sessions.find(id),
    on.sessions.resume(id),
    on.sessions.rotate(id),
    on.sessions.raise(ada, handle, 'aal2'),
    collect(on.sessions.describeForSubject(ada)),
    on.sessions.revokeSession(id, 'logout'),
    on.sessions.revokeByHandle(ada, handle, 'logout'),
    on.sessions.revokeAllForSubject(ada, 'logout'),
    on.challenges.put('key', 'new', 4e12),
    on.challenges.get('key'),
    on.challenges.increment('count', 4e12),
    on.challenges.delete('key'),
    on.factors.list(ada),
    on.factors.add(ada, factor('new'), 9),
    on.factors.update(ada, factor('old', { is: 'new' })),
    on.factors.advance(ada, factor('old'), 1),
    on.factors.remove(ada, 'old'),
    ...(on.agents
      ? [
          on.agents.find(mailer),
          on.agents.save(agent('mail')),
          on.agents.suspend(mailer, 'a test'),
          on.agents.reinstate(mailer),
        ]
      : []),
    ...(on.grants
      ? [
          on.grants.find('old'),
          collect(on.grants.listFor(ada)),
          on.grants.create(grant('new')),
          on.grants.revoke('old', ada),
        ]
      : []),
  ];
}

/** Returns the distinct outcomes of some calls: `resolved`, or the name of an error. */
export async function outcomesOf(calls: Promise<unknown>[]) {
  return [
    ...new Set(
      await Promise.all(
        calls.map((call) =>
          call.then(
            () => 'resolved',
            (error: unknown) => (error as Error).name,
          ),
        ),
      ),
    ),
  ];
}
