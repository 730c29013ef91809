import {
  SessionMeta,
  StepUpPurpose,
  SubjectRef,
  type Clock,
  type FactorVerifier,
  type SessionRef,
  type StepUpProvider,
} from 'iam-contracts';
import {
  assuranceProviderChecks,
  challengeStoreChecks,
  rotatingSessionStoreChecks,
  stepUpProviderChecks,
} from 'iam-contracts/conformance';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import {
  redisChallengeStore,
  redisSessionStore,
  type RedisClient,
  type RedisOptions,
} from 'iam-contracts-adapters/redis';
import { AWKWARD, collect, conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startRedis } from 'iam-contracts-test-support/redis';
import Redis, { Cluster } from 'ioredis';
import { createClient, createClientPool, createCluster } from 'redis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';

const ada = new SubjectRef('user', 7);
const refund = new StepUpPurpose({ action: 'refund' });
// It takes any answer any number of times, so only Redis can stop a second success.
const lenient = { verify: async () => true };

function platform(given: Omit<RedisOptions, 'prefix'>, factor: FactorVerifier = lenient) {
  const options = { ...given, prefix: 'shop:' };
  const [sessions, challenges] = [redisSessionStore(options), redisChallengeStore(options)];
  const stepUp = createStepUpFlow({ sessions, challenges, factor, method: 'totp', clock: options.clock });
  return { sessions, challenges, stepUp, assurance: createAssuranceProvider({ sessions }) };
}

async function stepUpIn(stepUp: StepUpProvider, subject: SubjectRef, session: SessionRef) {
  const { id } = await stepUp.require(subject, refund, session);
  return stepUp.complete({ session, challengeId: id, payload: {} });
}

describe.each([
  ['Redis', 1],
  ['a Redis cluster', 3],
])('%s', (engine, size) => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  let redis: RedisClient;
  let other: RedisClient;
  beforeAll(async () => {
    server = await startRedis(size);
    [redis, other] = [await server.connect(), await server.connect()];
  });
  afterAll(() => server.close());

  /** The checks share the servers, which fail by refusing every script. */
  function harness<Adapter>(
    pick: (all: ReturnType<typeof platform>) => Adapter,
    first = (): RedisOptions['redis'] => redis,
  ) {
    type Given = { clock: Clock; verifier?: FactorVerifier };
    const on = (client: RedisOptions['redis'], { clock, verifier }: Given) =>
      pick(platform({ redis: client, clock, timeoutMs }, verifier));
    const restore = () => server.send('ACL', 'SETUSER', 'default', '+@scripting');
    return {
      create: (given: Given) => server.send('FLUSHALL').then(() => on(first(), given)),
      secondInstance: (_: Adapter, given: Given) => on(other, given),
      breakBackend: () => server.send('ACL', 'SETUSER', 'default', '-@scripting'),
      restoreBackend: restore,
      dispose: restore,
      timeoutMs,
    };
  }

  conforms(
    'RotatingSessionStore',
    engine,
    rotatingSessionStoreChecks({ ...harness(({ sessions }) => sessions), dump: () => server.dump() }),
  );
  conforms('ChallengeStore', engine, challengeStoreChecks(harness(({ challenges }) => challenges)));
  conforms('AssuranceProvider', engine, assuranceProviderChecks(harness((all) => all)));
  conforms('StepUpProvider', engine, stepUpProviderChecks(harness((all) => all)));

  describe('through ioredis', () => {
    let io: any;
    beforeAll(() => {
      io = size > 1 ? new Cluster([server.url]) : new Redis(server.url);
      return () => io.disconnect();
    });
    const [name, through] = [`${engine}, with ioredis`, () => io];
    const sessionHarness = harness(({ sessions }) => sessions, through);
    conforms(
      'RotatingSessionStore',
      name,
      rotatingSessionStoreChecks({ ...sessionHarness, dump: () => server.dump() }),
    );
    conforms('ChallengeStore', name, challengeStoreChecks(harness(({ challenges }) => challenges, through)));
  });

  test('the application’s own client works too', async () => {
    const { url } = server;
    for (const own of size > 1
      ? [createCluster({ rootNodes: [{ url }] })]
      : [createClient({ url }), createClient({ url, RESP: 2 }), createClientPool({ url })]) {
      await own.connect();
      onTestFinished(() => own.destroy());
      const { sessions, stepUp } = platform({ redis: own, timeoutMs });
      const session = await sessions.start(ada, new SessionMeta());
      const { newSession } = await stepUpIn(stepUp, ada, session);
      expect((await redisSessionStore({ prefix: 'shop:', redis }).find(newSession!.id))?.aal).toBe('aal2');
    }
  });

  test('twenty answers to one challenge, over separate connections, give one success', async () => {
    const others = await Promise.all(
      Array.from({ length: 20 }, async () => platform({ redis: await server.connect(), timeoutMs })),
    );
    const { sessions, stepUp } = platform({ redis, timeoutMs });
    for (let round = 0; round < 10; round++) {
      const subject = new SubjectRef('user', `racer-${round}`);
      const session = await sessions.start(subject, new SessionMeta());
      const { id } = await stepUp.require(subject, refund, session);
      const results = await Promise.all(
        others.map((one) => one.stepUp.complete({ session, challengeId: id, payload: {} })),
      );
      expect(results.filter(({ success }) => success)).toHaveLength(1);
    }
  });

  test('awkward ids stay text, the keys lie on every server, and each expires', async () => {
    await server.send('FLUSHALL');
    const { sessions, stepUp } = platform({ redis, timeoutMs });
    for (const subject of [...AWKWARD, '{a}', '}{', 'a/b', '🔑'].map((id) => new SubjectRef('user', id))) {
      const session = await sessions.start(subject, new SessionMeta({ organizationId: subject.id }));
      await stepUp.require(subject, refund, session);
      expect((await stepUpIn(stepUp, subject, session)).success).toBe(true);
      expect(await collect(sessions.describeForSubject(subject))).toMatchObject([
        { subject, meta: { organizationId: subject.id } },
      ]);
    }
    for (const info of await server.send('INFO', 'keyspace'))
      expect(String(info)).toMatch(/keys=(\d+),expires=\1,/);
  });

  test.each(['freeze', 'stop'] as const)(
    'after a %s, nothing is active and all else rejects or is unavailable',
    async (how) => {
      const own = await startRedis(size);
      onTestFinished(own.close);
      const options = { prefix: 'shop:', redis: await own.connect(), timeoutMs, onError: vi.fn() };
      const before = platform(options);
      const session = await before.sessions.start(ada, new SessionMeta({ aal: 'aal2' }));
      const { id } = await before.stepUp.require(ada, refund, session);
      await own[how]();
      const { sessions, assurance, stepUp } = platform({ ...options, timeoutMs: 200 });
      const calls = [
        sessions.find(session.id),
        assurance.currentAal(ada, session),
        stepUp.require(ada, refund, session),
        sessions.revokeSession(session.id, 'logout'),
      ];
      expect((await Promise.allSettled(calls)).map(({ status }) => status)).toEqual(
        Array(4).fill('rejected'),
      );
      expect((await stepUp.complete({ session, challengeId: id, payload: {} })).reason).toBe('unavailable');
      expect(await sessions.active(session.id)).toBe(false);
      expect(options.onError.mock.calls).toEqual([[expect.any(Error)]]);
    },
  );
});
