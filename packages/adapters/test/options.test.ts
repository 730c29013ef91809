import { randomBytes } from 'node:crypto';
import { ContractError, Decision, DecisionQuery, ResourceRef, SubjectRef } from 'iam-contracts';
import { authZenEngine, cerbosDialect } from 'iam-contracts-adapters/authzen';
import { joseSigner } from 'iam-contracts-adapters/jose';
import { laravelIamEngine } from 'iam-contracts-adapters/laravel-iam';
import { ldapSource, OPENLDAP } from 'iam-contracts-adapters/ldap';
import { memoryFactorStore, passkeyFactor, passkeyMethod } from 'iam-contracts-adapters/passkey';
import {
  postgresChallengeStore,
  postgresDirectoryStore,
  postgresFactorStore,
  postgresSchema,
  postgresSessionStore,
} from 'iam-contracts-adapters/postgres';
import {
  connectRedis,
  redisChallengeStore,
  redisFactorStore,
  redisSessionStore,
} from 'iam-contracts-adapters/redis';
import { placed, resourceOf, spiceDbEngine, subjectOf } from 'iam-contracts-adapters/spicedb';
import { totpMethod, totpVerifier } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';
import { describe, expect, test, vi } from 'vitest';
import { newCipher } from './support/enrol.js';

// Nothing here connects: each factory returns, or throws, before it uses its client.
const call = async () => [];
const [url, origin, store] = ['http://127.0.0.1:1/pdp/', 'https://shop.example', memoryFactorStore()];
const shared = { clock: Date, timeoutMs: 100, onError: call };
const redis = { redis: { eval: call }, prefix: 'shop:', ...shared };
const ldap = {
  url: 'ldap://127.0.0.1:1',
  schema: OPENLDAP,
  bindDn: 'cn=a',
  bindPassword: 'hunter2',
  baseDn: 'dc=a',
  emailVerified: true,
};
const search = { subjectTypes: ['user'], resourceTypes: [] };
const client = { checkBulkPermissions: call, lookupSubjects: call, lookupResources: call };
const spiceDb = { client, relations: new Map([['order', ['viewer']]]) };

/** The path and the message of what a call throws or rejects with. */
async function faultOf(factory: (...args: any[]) => unknown, ...args: unknown[]) {
  const error: any = await (async () => factory(...args))().then(
    () => null,
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(ContractError);
  expect(error.message).not.toContain('hunter2');
  return error.issues[0].path.join('.');
}

describe.each(
  (
    [
      [
        authZenEngine,
        {
          url,
          endpoints: { evaluations: null },
          headers: { a: 'b' },
          search,
          dialect: cerbosDialect(),
          timeoutMs: 1,
          onError: call,
        },
      ],
      [
        joseSigner,
        { issuer: 'a', audience: 'b', keys: { list: call, add: call, remove: call }, clock: Date },
      ],
      [laravelIamEngine, { url, token: 'hunter2', timeoutMs: 1, onError: call }],
      [
        ldapSource,
        { ...ldap, clock: Date, timeoutMs: 100, tlsOptions: {}, userBaseDn: 'ou=a', pickEmail: call },
      ],
      [passkeyFactor, { origin, passkeysOf: call, claimCount: call, onError: call }],
      [passkeyMethod, { store, rpName: 'Shop', origin, clock: Date, onError: call }],
      [redisChallengeStore, redis],
      [redisFactorStore, redis],
      [redisSessionStore, redis],
      [spiceDbEngine, { ...spiceDb, requiredAal: new Map([['a', 'aal2']]), timeoutMs: 1, onError: call }],
      [totpMethod, { store, issuer: 'Shop', cipher: newCipher(), clock: Date }],
      [totpVerifier, { secretOf: call, claimStep: call, clock: Date }],
    ] as [(options: any) => unknown, object][]
  ).map(([factory, options]) => ({ name: factory.name, factory, options })),
)('$name', ({ factory, options }) => {
  test('accepts its options, and names one that is unknown or of the wrong kind', async () => {
    expect(await factory(options)).toBeTypeOf('object');
    expect([await faultOf(factory), await faultOf(factory, { ...options, pasword: 'hunter2' })]).toEqual([
      '',
      'pasword',
    ]);
    for (const key of Object.keys(options))
      for (const value of [0, '', NaN, ['hunter2']])
        expect(await faultOf(factory, { ...options, [key]: value })).toMatch(new RegExp(`^${key}(\\.0)?$`));
  });

  test('reads null as an option that is left out', async () => {
    const outcome = async (given: object) => typeof (await factory(given));
    for (const key of Object.keys(options)) {
      const { [key]: _, ...rest } = options as Record<string, unknown>;
      const [without, withNull] = await Promise.allSettled([
        outcome(rest),
        outcome({ ...rest, [key]: null }),
      ]);
      expect([key, withNull.status]).toEqual([key, without.status]);
    }
  });
});

test.each<[string, (...args: any[]) => unknown, ...unknown[]]>([
  ['url', authZenEngine, { url: 'pdp.example:443' }],
  ['url', authZenEngine, { url: 'https://a:hunter2@pdp.example' }],
  ['url', laravelIamEngine, { url: `${url}?organization=acme`, token: 'a' }],
  ['headers', authZenEngine, { url, headers: new Headers({ authorization: 'hunter2' }) }],
  ['headers.authorization', authZenEngine, { url, headers: { authorization: undefined } }],
  ['endpoints.evaluation', authZenEngine, { url, endpoints: { evaluation: '/check' } }],
  ['search.subjectTypes', authZenEngine, { url, search: { ...search, subjectTypes: 'user' } }],
  ['timeoutMs', authZenEngine, { url, timeoutMs: 2 ** 31 }],
  ['rolesOf', cerbosDialect, ['admin']],
  ['keys', joseSigner, { issuer: 'a' }],
  ['emailVerified', ldapSource, { ...ldap, emailVerified: 'false' }],
  ['bindPassword', ldapSource, { ...ldap, bindPassword: undefined }],
  ['schema.userFilter', ldapSource, { ...ldap, schema: { ...OPENLDAP, userFilter: '(uid=a' } }],
  ['schema.mail', ldapSource, { ...ldap, schema: { ...OPENLDAP, mail: 'a' } }],
  ['origin', passkeyMethod, { store, rpName: 'Shop', origin: `${origin}/` }],
  ['origin', passkeyMethod, { store, rpName: 'Shop', origin: [] }],
  ['rpId', passkeyMethod, { store, rpName: 'Shop', origin: [origin, 'https://eu.shop.example'] }],
  ['rpId', passkeyMethod, { store, rpName: 'Shop', origin, rpId: 'op.example' }],
  ['schema.userFilter', ldapSource, { ...ldap, schema: { ...OPENLDAP, userFilter: '(sn=G\\e4*)' } }],
  ['url', connectRedis, 'redis://127.0.0.1:1?db=3', call],
  ['pool', postgresDirectoryStore, 'postgres://a:hunter2@localhost'],
  ['pool', postgresSessionStore],
  ['timeout', postgresChallengeStore, { query: call, connect: call }, { timeout: 5 }],
  ['clock', postgresFactorStore, { query: call, connect: call }, { clock: 5 }],
  ['subject', redisSessionStore(redis).revokeAllForSubject, { type: 'user', id: '7' }],
  ['subject', postgresSessionStore({ query: call, connect: call } as any).revokeAllForSubject, 'user:7'],
  ['lockTimeoutMs', postgresDirectoryStore, { query: call, connect: call }, { lockTimeoutMs: 0 }],
  ['', postgresDirectoryStore, { query: call, connect: call }, 5000],
  ['schema', postgresSchema, { schema: '' }],
  ['schema', postgresSessionStore, { query: call, connect: call }, { schema: 'é'.repeat(32) }],
  ['directory', postgresSchema, { directory: 'true' }],
  ['url', connectRedis, 'a:hunter2@localhost', call],
  ['onError', connectRedis, 'redis://127.0.0.1:1'],
  ['redis.eval', redisSessionStore, { redis: Promise.resolve() }],
  ['requiredAal.refund', spiceDbEngine, { ...spiceDb, requiredAal: new Map([['refund', 'AAL2']]) }],
  ['place.organizationId', placed, 'privilege', 'a', { organizationId: 7 }],
  ['subject', subjectOf, { type: 'user', id: '7' }],
  ['resource', resourceOf, new SubjectRef('user', 7)],
  ['cipher', totpMethod, { store, issuer: 'Shop' }],
  ['keys.generateDataKey', webCryptoCipher, randomBytes(32)],
  ['keyId', webCryptoKeyProvider, randomBytes(32), { keyId: '' }],
  ['', webCryptoKeyProvider, randomBytes(32), 'local'],
  ['place.organization_id', placed, 'role', 'a', { organization_id: 'acme' }],
  ['place.organizationId', placed, 'role', 'a', { organizationId: undefined }],
  ['organizationId', resourceOf, new ResourceRef('order', 7), undefined],
  ['requiredAal', spiceDbEngine, { ...spiceDb, requiredAal: undefined }],
  ['userBaseDn', ldapSource, { ...ldap, userBaseDn: undefined }],
])('case %#: a likely mistake in %s is reported there', async (path, factory, ...args) => {
  expect(await faultOf(factory, ...args)).toBe(path);
});

test.each([
  ['AuthZEN', authZenEngine({ url })],
  ['SpiceDB', spiceDbEngine(spiceDb as any)],
])(
  'checkAll of the %s engine asks a replaced check, and without onError a failure is logged by name',
  async (_, engine) => {
    const queries = Array(25).fill(
      new DecisionQuery({ subject: new SubjectRef('user', 7), permission: 'a' }),
    );
    const [mine, log] = [
      Decision.deny({ explanation: ['mine'] }),
      vi.spyOn(console, 'error').mockReturnValue(),
    ];
    expect(await { ...engine, check: async () => mine }.checkAll(queries)).toEqual(Array(25).fill(mine));
    expect(await { ...engine }.checkAll([queries[0]])).toMatchObject([{ unavailable: true }]);
    expect(log.mock.calls).toEqual([
      [expect.stringMatching(/^iam-contracts-adapters: \w*Error\. Pass onError/)],
    ]);
    log.mockRestore();
  },
);
