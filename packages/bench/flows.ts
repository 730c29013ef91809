// Times whole calls as an application makes them, on one PostgreSQL and one OpenLDAP. Each has a small and a large input.
import assert from 'node:assert';
import { randomBytes, randomUUID } from 'node:crypto';
import { DecisionQuery, DelegationChain, SessionMeta, SubjectRef } from 'iam-contracts';
import { AgentDescriptor, createDelegatedEngine, DelegationGrant } from 'iam-contracts/delegation';
import { loginWithDirectory, parseDirectoryConfig } from 'iam-contracts/directory';
import { createAuthenticator, createGuard, type Authenticator, type Guard } from 'iam-contracts/guard';
import { ManualClock } from 'iam-contracts/testing';
import { secondFactors } from 'iam-contracts-adapters/factors';
import { standardIssuer, tokenVerifier } from 'iam-contracts-adapters/jose';
import * as postgres from 'iam-contracts-adapters/postgres';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';
import { startOpenLdap } from 'iam-contracts-test-support/openldap';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { generate } from 'otplib';
import { times } from './inputs.js';
import { duration, printTable, race, type Work } from './measure.js';
import { catalog, VIEW } from './policy-data.js';

interface Servers {
  readonly pool: postgres.PostgresPool;
  readonly policy: postgres.PostgresPolicy;
  /** Called when all is measured. */
  readonly later: (close: () => unknown) => void;
}

/** Sets a flow up for an input of this size, and returns one call of it. */
type Flow = (servers: Servers, size: number) => Promise<Work>;

const organizationId = 'acme';
const requirement = { permission: VIEW, resource: 'invoice:0', organizationId };

export async function flowSpeed(): Promise<void> {
  const { pool, close } = await startPostgres(undefined, { fsync: true });
  const closers: (() => unknown)[] = [close];
  const policy = postgres.postgresPolicy(pool, { catalog, timeoutMs: 30_000 });
  const servers: Servers = { pool, policy, later: (one) => closers.push(one) };
  const rows: string[][] = [];
  for (const [name, flow, grows, sizes] of [
    ['A guarded request with a cookie', withCookie, 'other cookies, and hundreds of shares', [1, 300]],
    ['A guarded request with a token', withToken, 'scopes', [1, 1000]],
    ['A step-up with an authenticator app', stepUp, 'sessions of the user', [1, 1000]],
    ['A delegated check that cites its consent', withActors, 'actors', [1, 16]],
    ['A delegated check that cites none', withConsents, 'consents to the agent', [1, 1000]],
    ['A directory login', directoryLogin, 'groups', [3, 1000]],
  ] as const) {
    const time = await race(
      { small: await flow(servers, sizes[0]), large: await flow(servers, sizes[1]) },
      { rounds: 11 },
    );
    rows.push([name, `${sizes.join(' or ')} ${grows}`, duration(time.small), duration(time.large)]);
  }
  printTable(['Call', 'Input', 'Small', 'Large'], rows);
  for (const one of closers) await one();
}

async function reader({ policy }: Servers, type = 'user', shares = 1): Promise<SubjectRef> {
  const subject = new SubjectRef(type, randomUUID());
  const add = times(
    shares,
    (id) => ({ subject, type: 'role', key: 'bill:reader', resource: `invoice:${id}` }) as const,
  );
  await policy.write({ organizationId, by: subject, add });
  return subject;
}

function requesting(guard: Guard, auth: Authenticator, headers: Record<string, string>): Work {
  return async () => {
    const { principal } = await auth.authenticate({ method: 'GET', headers });
    assert((await guard.check(principal, requirement)).granted);
  };
}

const withCookie: Flow = async (servers, size) => {
  const [guard, sessions] = [
    createGuard({ engine: servers.policy.engine }),
    postgres.postgresSessionStore(servers.pool),
  ];
  const { id } = await sessions.start(
    await reader(servers, 'user', size * 100),
    new SessionMeta({ organizationId }),
  );
  const cookie = [...times(size, (index) => `other${index}=${randomUUID()}`), `__Host-session=${id}`].join(
    '; ',
  );
  return requesting(guard, createAuthenticator({ guard, sessions, origins: [] }), { cookie });
};

const withToken: Flow = async (servers, size) => {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  const jwk = { ...(await exportJWK(publicKey)), kty: 'EC', kid: 'a' };
  const [issuer, audience] = ['https://id.example.com', 'bill'];
  const scope = [...times(size - 1, (index) => `bill:scope${index}`), VIEW].join(' ');
  const token = await new SignJWT({
    iss: issuer,
    aud: audience,
    sub: (await reader(servers)).id,
    client_id: 'web',
    scope,
  })
    .setProtectedHeader({ alg: 'ES256', kid: 'a', typ: 'at+jwt' })
    .setIssuedAt()
    .setExpirationTime('1h')
    .sign(privateKey);
  const keys = { jwks: () => Promise.resolve([jwk]) };
  const verifyToken = tokenVerifier(
    standardIssuer({ issuer, audience, keys, organizationOf: () => organizationId }),
  );
  const guard = createGuard({ engine: servers.policy.engine });
  return requesting(guard, createAuthenticator({ guard, verifyToken }), { authorization: `Bearer ${token}` });
};

/** The time includes making the code, which an app would do. */
const stepUp: Flow = async ({ pool }, size) => {
  const [clock, method] = [new ManualClock(), 'totp'];
  const sessions = postgres.postgresSessionStore(pool, { clock });
  const cipher = webCryptoCipher(webCryptoKeyProvider(randomBytes(32)));
  const factors = secondFactors({
    sessions,
    challenges: postgres.postgresChallengeStore(pool, { clock }),
    hasOtherFactor: null,
    methods: {
      totp: totpMethod({ store: postgres.postgresFactorStore(pool), issuer: 'Bill', cipher, clock }),
    },
    clock,
  });
  const meta = new SessionMeta({ aal: 'aal2', idleTimeout: 1e7, absoluteTimeout: 1e7 });
  const subject = new SubjectRef('user', randomUUID());
  for (let count = 1; count < size; count++) await sessions.start(subject, meta);
  let session = await sessions.start(subject, meta);
  let secret = '';
  async function answer(
    begin: 'beginEnrolment' | 'beginStepUp',
    complete: 'completeEnrolment' | 'completeStepUp',
  ): Promise<void> {
    const { challenge } = await factors[begin](session, { method });
    secret = (challenge?.options?.secret as string | undefined) ?? secret;
    const payload = { code: await generate({ secret, epoch: clock.now() / 1000 }) };
    const result = await factors[complete](session, { method, challengeId: challenge?.id ?? '', payload });
    assert.strictEqual(result.reason, null);
    session = result.newSession ?? session;
  }
  await answer('beginEnrolment', 'completeEnrolment');
  return async () => {
    clock.advance(600_000);
    await answer('beginStepUp', 'completeStepUp');
  };
};

async function delegated(
  servers: Servers,
  actorCount: number,
  consents: number,
  cites: boolean,
): Promise<Work> {
  const [agents, grants] = [
    postgres.postgresAgentRegistry(servers.pool),
    postgres.postgresDelegationGrantStore(servers.pool),
  ];
  const user = await reader(servers);
  const actors = await Promise.all(times(actorCount, () => reader(servers, 'agent')));
  for (const subject of actors)
    await agents.save(new AgentDescriptor({ subject, status: 'active', maxScopes: [VIEW] }));
  const consent = {
    user,
    agent: actors.at(-1) as SubjectRef,
    scopes: [VIEW],
    purpose: '',
    createdAt: new Date(0),
    expiresAt: new Date(4e12),
  };
  for (let index = consents - 1; index >= 0; index--)
    await grants.create(
      new DelegationGrant({
        ...consent,
        id: `${user.id} ${index}`,
        status: 'active',
        organizationId: index === 0 ? organizationId : `other ${index}`,
      }),
    );
  const engine = createDelegatedEngine({ engine: servers.policy.engine, agents, grants });
  const chain = new DelegationChain({ actors, grantId: cites ? `${user.id} 0` : null });
  return async () =>
    assert(
      (await engine.checkDelegated(new DecisionQuery({ ...requirement, subject: user }), chain)).granted,
    );
}

const withActors: Flow = (servers, size) => delegated(servers, size, 1, true);
const withConsents: Flow = (servers, size) => delegated(servers, 1, size, false);

const directoryLogin: Flow = async ({ pool, later }, size) => {
  const groups = times(size, (index) => `Team ${index}`);
  const [username, password] = [`user${size}`, 'secret'];
  const connector = await startOpenLdap([{ username, password, email: `${username}@example.test`, groups }]);
  later(connector.close);
  const config = parseDirectoryConfig({
    organization_id: organizationId,
    group_base_dn: 'dc=example,dc=test',
    group_map: { 'Team 0': 'bill:reader' },
  });
  const store = postgres.postgresDirectoryStore(pool);
  return async () =>
    assert.deepStrictEqual(
      (await loginWithDirectory({ connector, username, password, config, store })).roles,
      ['bill:reader'],
    );
};
