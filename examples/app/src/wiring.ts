// The one file that knows which adapters are in use.
import type {
  BatchAuthorizationEngine,
  Clock,
  SecretCipher,
  SessionStore,
  StepUpProvider,
} from 'iam-contracts';
import { createStepUpProvider, type ChallengeStore } from 'iam-contracts/step-up';
import {
  MemoryAuthorizationEngine,
  MemoryChallengeStore,
  MemoryDirectorySource,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import {
  connectRedis,
  redisChallengeStore,
  redisFactorStore,
  redisSessionStore,
} from 'iam-contracts-adapters/redis';
import { memoryFactorStore, totpMethod, type FactorStore } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';
import type { Services } from './services.js';

export interface Settings extends Pick<Services, 'origin' | 'log'> {
  /** For tests. Without it, the stores go by the time of Redis. */
  readonly clock?: Clock;
  /** 32 random bytes in base64, which encrypt the secrets of authenticator apps. */
  readonly masterKey?: string | undefined;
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
  const { origin, clock = Date, log } = settings;
  // As JSON, since a message may repeat a client's text, line ends and all.
  const onError = (error: unknown): void => log(JSON.stringify(String(error)));
  const { sessions, challenges, factors } = await storesOf(settings, onError);

  const stepUps = new Map<string, StepUpProvider>();
  const enrolments = new Map<string, StepUpProvider>();
  const methods = {
    passkey: passkeyMethod({ store: factors, rpName: 'Shop', origin, clock, onError }),
    totp: totpMethod({ store: factors, issuer: 'Shop', cipher: cipherOf(settings), clock }),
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
  { redisUrl, clock }: Settings,
  onError: (error: unknown) => void,
): Promise<{ sessions: SessionStore; challenges: ChallengeStore; factors: FactorStore }> {
  if (!redisUrl)
    return {
      sessions: new MemorySessionRegistry({ clock }),
      challenges: new MemoryChallengeStore({ clock }),
      factors: memoryFactorStore(),
    };
  const options = { redis: await connectRedis(redisUrl, onError), clock };
  return {
    sessions: redisSessionStore(options),
    challenges: redisChallengeStore(options),
    factors: redisFactorStore(options),
  };
}

function cipherOf({ masterKey, redisUrl, log }: Settings): SecretCipher {
  if (!masterKey && redisUrl)
    log('MASTER_KEY is not set, so secrets are encrypted with a key that everyone knows.');
  const key = masterKey ? Buffer.from(masterKey, 'base64') : Buffer.from('this key is for trials, and open');
  return webCryptoCipher(webCryptoKeyProvider(key));
}

function engineOf({ authZenUrl, authZenToken, cerbosUrl }: Settings): BatchAuthorizationEngine {
  if (cerbosUrl) return authZenEngine({ url: cerbosUrl, dialect: cerbosDialect() });
  const headers = authZenToken ? { authorization: `Bearer ${authZenToken}` } : {};
  return authZenUrl ? authZenEngine({ url: authZenUrl, headers }) : new MemoryAuthorizationEngine(POLICY);
}
