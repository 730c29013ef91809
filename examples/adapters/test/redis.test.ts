import { SessionMeta, StepUpPurpose, SubjectRef, type Clock, type FactorVerifier } from 'iam-contracts';
import {
  assuranceProviderChecks,
  sessionRegistryChecks,
  stepUpProviderChecks,
} from 'iam-contracts/conformance';
import { expect, onTestFinished, test } from 'vitest';
import { redisAssuranceProvider, redisSessionRegistry } from '../src/redis-sessions.js';
import { redisStepUpProvider } from '../src/redis-step-up.js';
import { AWKWARD, collect, conforms, timeoutMs } from './support/conforms.js';
import { startRedis } from './support/redis.js';

const ada = new SubjectRef('user', 7);
// It takes any answer any number of times, so only Redis can stop a second success.
const lenient = { verify: async () => true };

async function create({ clock = Date, verifier = lenient }: { clock?: Clock; verifier?: FactorVerifier }) {
  const server = await startRedis();
  const options = { redis: await server.connect(), clock, timeoutMs: 3000 };
  const sessions = redisSessionRegistry(options);
  return {
    ...server,
    ...sessions,
    sessions,
    assurance: redisAssuranceProvider(options),
    stepUp: redisStepUpProvider({ ...options, verifier }),
  };
}

conforms(
  'SessionRegistry',
  'Redis',
  sessionRegistryChecks({
    create,
    breakBackend: ({ stop }) => stop(),
    dispose: ({ close }) => close(),
    timeoutMs,
  }),
);
conforms(
  'AssuranceProvider',
  'Redis',
  assuranceProviderChecks({ create, dispose: ({ close }) => close(), timeoutMs }),
);
conforms(
  'StepUpProvider',
  'Redis',
  stepUpProviderChecks({ create, dispose: ({ close }) => close(), timeoutMs }),
);

test('fifty verifications of one challenge, over separate connections, give one success', async () => {
  const { sessions, stepUp, connect, close } = await create({});
  onTestFinished(close);
  const providers = await Promise.all(
    Array.from({ length: 50 }, async () =>
      redisStepUpProvider({ redis: await connect(), verifier: lenient, timeoutMs }),
    ),
  );
  for (let round = 0; round < 10; round++) {
    const { id } = await stepUp.require(
      ada,
      new StepUpPurpose({ action: 'refund' }),
      await sessions.start(ada, new SessionMeta()),
    );
    const results = await Promise.all(providers.map((provider) => provider.verify(id, {})));
    expect(results.filter(({ success }) => success)).toHaveLength(1);
  }
});

test.each(['freeze', 'stop'] as const)(
  'after a %s of Redis, nothing is active and a revocation rejects',
  async (how) => {
    const redis = await create({});
    onTestFinished(redis.close);
    const session = await redis.start(ada, new SessionMeta({ aal: 'aal2' }));
    const { id } = await redis.stepUp.require(ada, new StepUpPurpose({ action: 'refund' }), session);
    await redis[how]();
    const answers = [
      redis.active(session.id),
      redis.assurance.currentAal(ada, session),
      redis.stepUp.verify(id, {}),
      redis.revokeSession(session.id, 'logout').catch(() => 'rejected'),
    ];
    expect(await Promise.all(answers)).toMatchObject([false, 'aal1', { success: false }, 'rejected']);
  },
);

test('awkward ids stay text in every key, and every key expires', async () => {
  const { sessions, connect, close } = await create({});
  onTestFinished(close);
  const subjects = AWKWARD.map((id) => new SubjectRef('user', id));
  const started = await Promise.all(subjects.map((subject) => sessions.start(subject, new SessionMeta())));
  const client = await connect();
  for (const key of await client.keys('*')) expect(await client.pTTL(key)).toBeGreaterThan(0);
  for (const [index, subject] of subjects.entries()) {
    expect(await collect(sessions.listForSubject(subject))).toEqual([started[index]]);
    await sessions.revokeAllForSubject(subject, 'offboarded');
  }
  expect(await client.keys('*')).toEqual([]);
});
