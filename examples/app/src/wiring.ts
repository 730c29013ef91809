// This file and `stores.ts` are the only ones that know which adapters are in use.
import type { BatchAuthorizationEngine, SecretCipher } from 'iam-contracts';
import { createAuthenticator, createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine, MemoryDirectorySource } from 'iam-contracts/testing';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import { secondFactors } from 'iam-contracts-adapters/factors';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';
import { POLICY } from './policy.js';
import type { Services } from './services.js';
import { openStores, type StoreSettings } from './stores.js';

export interface Settings extends Pick<Services, 'log'>, StoreSettings {
  /** Where the browser sees the shop. */
  readonly origin: string;
  /** For tests. It replaces the engine that the URLs choose. */
  readonly engine?: BatchAuthorizationEngine;
  /** 32 random bytes in base64, which encrypt the secrets of authenticator apps. */
  readonly masterKey?: string | undefined;
  readonly authZenUrl?: string | undefined;
  readonly authZenToken?: string | undefined;
  readonly cerbosUrl?: string | undefined;
}

const USERS = ['ada', 'bob'].map((username) => ({ username, password: 'open sesame' }));

export async function wire(settings: Settings): Promise<Services> {
  const { origin, clock = Date, log } = settings;
  // As JSON, since a message may repeat a client's text, line ends and all.
  const onError = (error: unknown): void => log(JSON.stringify(String(error)));
  const cipher = cipherOf(settings);
  const { sessions, challenges, factors: store, engine: stored } = await openStores(settings, onError);
  const factors = secondFactors({
    sessions,
    challenges,
    hasOtherFactor: null,
    methods: {
      passkey: passkeyMethod({ store, rpName: 'Shop', origin, clock, onError }),
      totp: totpMethod({ store, issuer: 'Shop', cipher, clock, onError }),
    },
    onEvent: (event) => log(JSON.stringify(event)),
    onError,
    clock,
  });
  const engine =
    settings.engine ?? remoteEngineOf(settings) ?? stored ?? new MemoryAuthorizationEngine(POLICY);
  const guard = createGuard({ engine, realm: 'shop', clock, onError });
  return {
    auth: createAuthenticator({ guard, sessions, origins: [origin], onError }),
    guard,
    directory: new MemoryDirectorySource({ users: USERS }),
    sessions,
    deviceNames: challenges,
    factors,
    log,
    onError,
  };
}

function cipherOf({ masterKey, redisUrl, databaseUrl }: Settings): SecretCipher {
  // Secrets in memory end with the process, so their key can too.
  const isTrial = !masterKey && !redisUrl && !databaseUrl;
  const key = isTrial ? crypto.getRandomValues(new Uint8Array(32)) : Buffer.from(masterKey ?? '', 'base64');
  if (key.length !== 32)
    throw new Error(
      'MASTER_KEY must be 32 random bytes in base64. Make one with "openssl rand -base64 32", and keep it',
    );
  return webCryptoCipher(webCryptoKeyProvider(key));
}

function remoteEngineOf({ authZenUrl, authZenToken, cerbosUrl }: Settings): BatchAuthorizationEngine | null {
  if (cerbosUrl) return authZenEngine({ url: cerbosUrl, dialect: cerbosDialect() });
  const headers = authZenToken ? { authorization: `Bearer ${authZenToken}` } : {};
  return authZenUrl ? authZenEngine({ url: authZenUrl, headers }) : null;
}
