// Designs that differ from the doubles, and keep the rules.
import * as crypto from 'node:crypto';
import { promisify } from 'node:util';
import type {
  Clock,
  FactorVerifier,
  SessionMeta,
  RotatingSessionStore,
  StepUpProvider,
  SubjectRef,
} from 'iam-contracts';
import * as kit from 'iam-contracts/conformance';
import type { DirectorySyncStore } from 'iam-contracts/directory';
import { createAssuranceProvider, createStepUpFlow } from 'iam-contracts/step-up';
import {
  MemoryAuthorizationEngine,
  MemoryChallengeStore,
  MemoryDirectoryStore,
  MemorySessionRegistry,
} from 'iam-contracts/testing';
import { describe, expect, test } from 'vitest';

const failures = async (checks: readonly kit.Check[]) =>
  (await kit.runChecks(checks)).results
    .filter((result) => result.status === 'failed')
    .map(({ message }) => message);

function platform(
  clock: Clock,
  factor: FactorVerifier,
  sessions: RotatingSessionStore = new MemorySessionRegistry({ clock }),
  limits = {},
) {
  const challenges = new MemoryChallengeStore({ clock });
  const stepUp = createStepUpFlow({ sessions, challenges, factor, method: 'totp', clock, ...limits });
  return { sessions, assurance: createAssuranceProvider({ sessions }), stepUp };
}

test.each(['subject', 'session'])('a new challenge may cancel the %s’s older one', async (owner) => {
  function create({ clock, verifier }: { clock: Clock; verifier: FactorVerifier }) {
    const { stepUp, ...rest } = platform(clock, verifier);
    const newest = new Map<string, string>();
    const cancelling: StepUpProvider = {
      async require(subject, purpose, session) {
        const challenge = await stepUp.require(subject, purpose, session);
        newest.set(String(owner === 'subject' ? subject : session), challenge.id);
        return challenge;
      },
      complete: (answer) =>
        stepUp.complete(
          [...newest.values()].includes(answer.challengeId) ? answer : { ...answer, challengeId: '' },
        ),
    };
    return { ...rest, stepUp: cancelling };
  }
  expect(await failures(kit.stepUpProviderChecks({ create }))).toEqual([]);
});

test('a provider may take two answers for a challenge, and lock a subject after three for a day', async () => {
  const limits = { maxAnswers: 2, guessLimits: [{ max: 3, seconds: 86_400 }] };
  expect(
    await failures(
      kit.stepUpProviderChecks({
        create: ({ clock, verifier }) => platform(clock, verifier, undefined, limits),
      }),
    ),
  ).toEqual([]);
});

test.each([3, 5])(
  'a provider may lock a subject after %i wrong answers in a row, however slow',
  async (max) => {
    function create({ clock, verifier }: { clock: Clock; verifier: FactorVerifier }) {
      let [wrong, lockedUntil] = [0, 0];
      const { stepUp, ...rest } = platform(clock, {
        async verify(subject, payload) {
          if (clock.now() < lockedUntil) return false;
          const verdict: unknown = await verifier.verify(subject, payload);
          wrong = verdict === true ? 0 : wrong + 1;
          if (wrong === max) [wrong, lockedUntil] = [0, clock.now() + 900_000];
          return verdict;
        },
      });
      const locking: StepUpProvider = {
        ...stepUp,
        require: async (...args) =>
          clock.now() < lockedUntil ? Promise.reject(new Error('locked')) : stepUp.require(...args),
      };
      return { ...rest, stepUp: locking };
    }
    expect(await failures(kit.stepUpProviderChecks({ create }))).toEqual([]);
  },
);

describe.each(['ends the oldest', 'refuses a login'])('a registry that at its cap %s', (design) => {
  function capped(clock: Clock, cap: number) {
    const registry = new MemorySessionRegistry({ clock });
    let last: Promise<unknown> = Promise.resolve();
    async function start(subject: SubjectRef, meta: SessionMeta) {
      const live = [];
      for await (const info of registry.describeForSubject(subject)) live.push(info);
      if (live.length >= cap && design === 'refuses a login') throw new Error('too many sessions');
      if (live.length >= cap) await registry.revokeByHandle(subject, live[0]!.handle, 'cap');
      return registry.start(subject, meta);
    }
    return {
      ...registry,
      start: (subject: SubjectRef, meta: SessionMeta) =>
        (last = last.catch(() => null).then(() => start(subject, meta))) as ReturnType<typeof start>,
    };
  }

  test.each([1, 2, 3, 5])(
    'passes with maxSessions %i, and is skipped only below three',
    async (maxSessions) => {
      const create = ({
        clock,
        verifier = { verify: async () => false },
      }: {
        clock: Clock;
        verifier?: FactorVerifier;
      }) => platform(clock, verifier, capped(clock, maxSessions));
      const checks = [
        ...kit.rotatingSessionStoreChecks({
          create: ({ clock }) => capped(clock, maxSessions),
          breakBackend: (store) => store.breakBackend(),
          maxSessions,
        }),
        ...kit.assuranceProviderChecks({ create, maxSessions }),
        ...kit.stepUpProviderChecks({ create, maxSessions }),
      ];
      expect(await failures(checks)).toEqual([]);
      expect(checks.some(({ skip }) => skip?.includes(`maxSessions is ${maxSessions}`))).toBe(
        maxSessions < 3,
      );
    },
  );

  test('fails if it does not say so', async () => {
    expect(
      await failures(kit.sessionRegistryChecks({ create: ({ clock }) => capped(clock, 5) })),
    ).not.toEqual([]);
  });
});

test('a store may roll each transaction back and run it again, as after a serialization failure', async () => {
  function create() {
    const store = new MemoryDirectoryStore();
    const RETRY = new Error('could not serialize access');
    const transaction: DirectorySyncStore['transaction'] = (email, work) =>
      store
        .transaction(email, (rows) => work(rows).then(() => Promise.reject(RETRY)))
        .catch((error: unknown) =>
          error === RETRY ? store.transaction(email, work) : Promise.reject(error as Error),
        );
    return { ...store, transaction };
  }
  const checks = kit.directorySyncStoreChecks({
    create,
    readGrants: (store) => store.snapshot().grants,
    breakBackend: (store) => store.breakBackend(),
  });
  expect(await failures(checks)).toEqual([]);
});

test('a store may make a write wait until a list has ended', async () => {
  function create() {
    const store = new MemoryDirectoryStore();
    let listing: Promise<unknown> = Promise.resolve();
    async function* listMembers(organizationId: string) {
      let release = (_?: unknown) => {};
      listing = new Promise((resolve) => (release = resolve));
      yield* store.listMembers(organizationId);
      release();
    }
    const transaction: DirectorySyncStore['transaction'] = (...args) =>
      listing.then(() => store.transaction(...args));
    return { listMembers, transaction };
  }
  expect(
    await failures(kit.directorySyncStoreChecks({ create }).filter(({ name }) => name.includes('during'))),
  ).toEqual([]);
});

describe.each([
  [
    { rolesPerOrganization: true },
    ({ roleGrants }: kit.Policy) => ({
      roleGrants: roleGrants.flatMap(({ subject, role, organizationId }) =>
        organizationId ? { subject, role, organizationId } : [],
      ),
    }),
  ],
  [
    { maxAal: 'aal2' },
    ({ requiredAal }: kit.Policy) => ({
      requiredAal: Object.fromEntries(Object.keys(requiredAal).map((key) => [key, 'aal2'] as const)),
    }),
  ],
] as const)('an engine with less than the suite demands', (declared, reduced) => {
  const harness = {
    create: ({ policy }: { policy: kit.Policy }) =>
      new MemoryAuthorizationEngine({ ...policy, ...reduced(policy) }),
    offers: ['roles', 'relations', 'denies', 'stepUp', 'lists'] as const,
  };

  test(`passes with ${JSON.stringify(declared)}, and the report says what that leaves untested`, async () => {
    const report = await kit.runChecks(kit.batchAuthorizationEngineChecks({ ...harness, ...declared }));
    expect([report.failed, kit.formatReport(report)]).toEqual([
      0,
      expect.stringContaining(`note ${Object.keys(declared)[0]}`),
    ]);
    expect(await failures(kit.authorizationEngineChecks(harness))).not.toEqual([]);
  });
});

test('an engine whose roles are per organization still fails if a role crosses one', async () => {
  const create = ({ policy }: { policy: kit.Policy }) =>
    new MemoryAuthorizationEngine({
      ...policy,
      roleGrants: policy.roleGrants.map(({ subject, role }) => ({ subject, role })),
    });
  const checks = kit.authorizationEngineChecks({
    create,
    offers: ['roles', 'lists'],
    rolesPerOrganization: true,
  });
  expect(await failures(checks)).toContainEqual(expect.stringMatching(/^ENGINE-5: /));
});

describe('a deterministic key wrap', () => {
  const wrapping = (algorithm: string, iv: Buffer) => () => {
    const kek = crypto.randomBytes(32);
    const run = (cipher: any, data: Uint8Array) => Buffer.concat([cipher.update(data), cipher.final()]);
    const wrapDataKey = async (key: Uint8Array) => ({
      ciphertext: run(crypto.createCipheriv(algorithm, kek, iv), key).toString('base64'),
      key_id: 'kek',
      key_version: 1,
    });
    return {
      wrapDataKey,
      async unwrapDataKey({ ciphertext }: any) {
        const key = run(crypto.createDecipheriv(algorithm, kek, iv), Buffer.from(ciphertext, 'base64'));
        return key.length === 32 ? key : expect.fail('no key');
      },
      async generateDataKey(plaintext = crypto.randomBytes(32)) {
        return { plaintext, wrapped: await wrapDataKey(plaintext) };
      },
    };
  };

  test('passes as RFC 5649, once it says so', async () => {
    const create = wrapping('id-aes256-wrap-pad', Buffer.from('a65959a6', 'hex'));
    expect(await failures(kit.keyProviderChecks({ create, deterministic: true }))).toEqual([]);
    expect(await failures(kit.keyProviderChecks({ create }))).toEqual([expect.stringMatching(/^KEY-2: /)]);
  });

  test('cannot excuse a fixed IV', async () => {
    const checks = kit.keyProviderChecks({
      create: wrapping('aes-256-ctr', Buffer.alloc(16)),
      deterministic: true,
    });
    expect(await failures(checks)).toContainEqual(expect.stringMatching(/^KEY-2: /));
  });
});

test.each<[string, string, object, string | null, object?]>([
  ['ES384', 'ec', { namedCurve: 'P-384' }, 'sha384'],
  ['ES512', 'ec', { namedCurve: 'P-521' }, 'sha512'],
  ['ES256K', 'ec', { namedCurve: 'secp256k1' }, 'sha256'],
  ['EdDSA', 'ed25519', {}, null],
  ['RS256', 'rsa', { modulusLength: 1024 }, 'sha256'],
  [
    'PS256',
    'rsa',
    { modulusLength: 1024 },
    'sha256',
    { padding: crypto.constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 },
  ],
])(
  'the published keys of a signer on %s are taken to verify its tokens',
  async (alg, type, shape, hash, padding) => {
    async function create() {
      const pairs: any[] = [];
      const rotate = async () =>
        String(pairs.push(await promisify(crypto.generateKeyPair)(type as 'ec', shape as any)) - 1);
      await rotate();
      const encode = (json: object) => Buffer.from(JSON.stringify(json)).toString('base64url');
      return {
        rotate,
        parse: () => expect.fail('the check may not trust parse'),
        async issue(claims: object) {
          const body = `${encode({ alg, kid: String(pairs.length - 1) })}.${encode(claims)}`;
          const key = { key: pairs.at(-1).privateKey, dsaEncoding: 'ieee-p1363' as const, ...padding };
          return `${body}.${crypto.sign(hash, Buffer.from(body), key).toString('base64url')}`;
        },
        jwks: async () =>
          pairs.map(({ publicKey }, kid) => ({
            ...publicKey.export({ format: 'jwk' }),
            kid: String(kid),
            alg,
            use: 'sig',
          })),
        verificationPem: async () => pairs.at(-1).publicKey.export({ type: 'spki', format: 'pem' }),
      };
    }
    const checks = kit.tokenSignerChecks({ create }).filter(({ rule }) => rule === 'TOKEN-5');
    expect([checks.length, await failures(checks)]).toEqual([1, []]);
  },
);
