// The one file that knows which adapters are in use.
import type { BatchAuthorizationEngine, Clock, SessionStore, StepUpProvider } from 'iam-contracts';
import { createStepUpProvider, type ChallengeStore } from 'iam-contracts/step-up';
import {
  MemoryAuthorizationEngine,
  MemoryChallengeStore,
  MemoryDirectorySource,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { authZenEngine } from '../../adapters/src/authzen-engine.js';
import { cerbosDialect } from '../../adapters/src/cerbos-dialect.js';
import { memoryFactorStore, type FactorStore } from '../../adapters/src/factor-store.js';
import { passkeyMethod } from '../../adapters/src/passkey-method.js';
import { redisChallengeStore } from '../../adapters/src/redis-challenge-store.js';
import { redisFactorStore } from '../../adapters/src/redis-factor-store.js';
import { redisSessionStore } from '../../adapters/src/redis-session-store.js';
import { connectRedis } from '../../adapters/src/redis-connection.js';
import { totpMethod } from '../../adapters/src/totp-method.js';
import type { Services } from './services.js';

export interface Settings extends Pick<Services, 'origin' | 'clock' | 'log'> {
  readonly redisUrl?: string | undefined;
  readonly authZenUrl?: string | undefined;
  readonly authZenToken?: string | undefined;
  readonly cerbosUrl?: string | undefined;
}

const USERS = ['ada', 'bob'].map((username) => ({ username, password: 'open sesame' }));

/** Ada sees and refunds every order but the last. Bob sees the first. `cerbos/order.yaml` says the same. */
export const POLICY = {
  grants: [
    { subject: 'user:ada', permission: 'shop:orders.view' },
    { subject: 'user:ada', permission: 'shop:orders.refund' },
    { subject: 'user:bob', permission: 'shop:orders.view', resource: 'order:1' },
  ],
  denies: ['shop:orders.view', 'shop:orders.refund'].map((permission) => ({
    subject: 'user:ada',
    permission,
    resource: 'order:4',
  })),
  requiredAal: { 'shop:orders.refund': 'aal2' },
} as const;

export async function wire(settings: Settings): Promise<Services> {
  const { origin, clock, log } = settings;
  // As JSON, since a message may repeat a client's text, line ends and all.
  const onError = (error: unknown): void => log(JSON.stringify(String(error)));
  const { sessions, challenges, factors } = await storesOf(settings.redisUrl, clock, onError);

  const stepUps = new Map<string, StepUpProvider>();
  const enrolments = new Map<string, StepUpProvider>();
  const methods = {
    passkey: passkeyMethod(factors, 'Shop', origin, onError),
    totp: totpMethod(factors, 'Shop', clock),
  };
  for (const [method, { factor, enrolment }] of Object.entries(methods)) {
    const shared = { sessions, challenges, clock, onError };
    stepUps.set(method, createStepUpProvider({ ...shared, method, factor }));
    enrolments.set(
      method,
      createStepUpProvider({ ...shared, method: `new ${method}`, factor: enrolment, maxAal: 'aal1' }),
    );
  }

  return {
    origin,
    directory: new MemoryDirectorySource({ users: USERS }),
    sessions,
    engine: engineOf(settings),
    stepUps,
    enrolments,
    methodsOf: async (subject) => (await factors.list(subject)).map(({ method }) => method),
    clock,
    log,
  };
}

async function storesOf(
  url: string | undefined,
  clock: Clock,
  onError: (error: unknown) => void,
): Promise<{ sessions: SessionStore; challenges: ChallengeStore; factors: FactorStore }> {
  if (!url)
    return {
      sessions: new MemorySessionRegistry({ clock }),
      challenges: new MemoryChallengeStore({ clock }),
      factors: memoryFactorStore(),
    };
  // Unless a test moves the time, every process goes by the clock of Redis.
  const options = { redis: await connectRedis(url, onError), clock: clock === Date ? undefined : clock };
  return {
    sessions: redisSessionStore(options),
    challenges: redisChallengeStore(options),
    factors: redisFactorStore(options),
  };
}

function engineOf({ authZenUrl, authZenToken, cerbosUrl }: Settings): BatchAuthorizationEngine {
  if (cerbosUrl) return authZenEngine({ url: cerbosUrl, dialect: cerbosDialect() });
  const headers = authZenToken ? { authorization: `Bearer ${authZenToken}` } : {};
  return authZenUrl ? authZenEngine({ url: authZenUrl, headers }) : new MemoryAuthorizationEngine(POLICY);
}
