import { SessionMeta, StepUpPurpose, SubjectRef } from 'iam-contracts';
import { challengeFactorChecks } from 'iam-contracts/conformance';
import { createStepUpFlow } from 'iam-contracts/step-up';
import { MemoryChallengeStore, MemorySessionRegistry } from 'iam-contracts/testing';
import { memoryFactorStore, passkeyFactor, passkeyMethod } from 'iam-contracts-adapters/passkey';
import { authenticator, type Overrides } from 'iam-contracts-test-support/authenticator';
import { conforms, timeoutMs } from 'iam-contracts-test-support/conforms';
import { expect, test, vi } from 'vitest';
import { begin, meet, withEnrolment } from './support/enrol.js';

const origin = 'https://shop.example';
const ada = new SubjectRef('user', 7);

function create(
  devices = new Map<string, ReturnType<typeof authenticator>>(),
  counts = new Map<string, number>(),
) {
  const onError = vi.fn();
  return {
    ...passkeyFactor({
      origin,
      passkeysOf: async (subject) => [devices.get(String(subject))?.passkey ?? []].flat(),
      async claimCount(_, id, count) {
        const last = counts.get(id) ?? 0;
        counts.set(id, Math.max(last, count));
        return count > last || last === 0;
      },
      onError,
    }),
    onError,
    stored: [devices, counts] as const,
    enrol: (subject: SubjectRef) => devices.set(String(subject), authenticator(origin)),
    deviceOf: (subject: SubjectRef) => devices.get(String(subject))!,
  };
}

conforms(
  'ChallengeFactor',
  'SimpleWebAuthn',
  challengeFactorChecks({
    create: () => create(),
    secondInstance: ({ stored }) => create(...stored),
    enrol: (factor, subject) => factor.enrol(subject),
    prove: (factor, subject, options) => factor.deviceOf(subject).get(options),
    timeoutMs,
  }),
);

test('an answer needs the enrolled key, this site, a verified user and a count that rises', async () => {
  const factor = create();
  factor.enrol(ada);
  const { get, passkey } = factor.deviceOf(ada);
  async function finish(answer: (options: object) => Record<string, unknown>) {
    const { options, state } = await factor.begin(ada, new StepUpPurpose({ action: 'refund' }));
    return factor.finish(ada, answer(options), state);
  }
  const wrong: Parameters<typeof finish>[0][] = [
    (options) => ({ ...authenticator(origin).get(options), id: passkey.id, rawId: passkey.id }),
    (options) => get(options, { origin: 'https://shop.example.test' }),
    (options) => get({ ...options, rpId: 'example' }),
    (options) => get(options, { verified: false }),
    () => ({ id: passkey.id }),
    () => null as any,
  ];
  for (const answer of wrong) expect(await finish(answer)).toBe(false);
  expect(String(factor.onError.mock.calls)).toContain('origin "https://shop.example.test"');

  const results = [];
  for (const count of [0, 0, 5, 5, 0, 6]) results.push(await finish((options) => get(options, { count })));
  expect(results).toEqual([true, true, true, false, false, true]);
});

function start() {
  const [store, onError] = [memoryFactorStore(), vi.fn()];
  const { factor, enrolment, lastCause } = withEnrolment(
    passkeyMethod({ store, rpName: 'Shop', origin, onError }),
  );
  const device = authenticator(origin);
  return {
    lastCause,
    store,
    factor,
    enrolment,
    device,
    why: () => String(onError.mock.lastCall),
    enrol: (overrides: Overrides = {}, which = device, subject = ada) =>
      meet(enrolment, subject, (options) => which.create(options, overrides)),
    stepUp: (overrides: Overrides) => meet(factor, ada, (options) => device.get(options, overrides)),
  };
}

test('a registration asks for a discoverable credential, and its whole record is kept and used', async () => {
  const { store, factor, enrolment, device, enrol, stepUp } = start();
  const transports = ['hybrid', 'a-later-one'];
  await enrol({ count: 4, backupEligible: true, transports: [...transports, 7, 'x'.repeat(1000)] });
  const { options } = await begin(enrolment, ada);
  const { id, publicKey } = device.passkey;
  const record = {
    publicKey,
    counter: 4,
    transports,
    backupEligible: true,
    backedUp: false,
    userHandle: options.user.id,
    writeId: expect.any(String),
  };
  expect(await store.list(ada)).toEqual([
    { id, method: 'passkey', createdAt: expect.any(Date), data: record },
    expect.objectContaining({ method: 'recovery' }),
  ]);
  expect(options).toMatchObject({
    authenticatorSelection: { residentKey: 'preferred' },
    excludeCredentials: [{ id, transports }],
  });
  expect((await begin(factor, ada)).options.allowCredentials).toMatchObject([{ id, transports }]);

  const synced = { backupEligible: true, backedUp: true };
  expect([await stepUp({ ...synced, count: 4 }), await stepUp({ ...synced, count: 5 })]).toEqual([
    false,
    true,
  ]);
  expect((await store.list(ada))[0]!.data).toEqual({ ...record, backedUp: true });
});

test.each<[Overrides, RegExp]>([
  [{ userHandle: 'c29tZW9uZSBlbHNl' }, /user handle/],
  [{ backedUp: true }, /backed up/],
  [{ client: { crossOrigin: true } }, /frame/],
  [{ count: 1 }, /cloned/],
])('an answer with %j fails, and onError is told why', async (overrides, reason) => {
  const { enrol, stepUp, why } = start();
  expect([await enrol(), await stepUp({}), await stepUp(overrides), why()]).toEqual([
    true,
    true,
    false,
    expect.stringMatching(reason),
  ]);
  expect([await stepUp({ userHandle: null }), await stepUp({ client: { crossOrigin: false } })]).toEqual([
    true,
    true,
  ]);
});

test.each<[Overrides, number, RegExp]>([
  [{ client: { crossOrigin: true } }, 16, /frame/],
  [{ client: { topOrigin: 'https://other.example' } }, 16, /frame/],
  [{ verified: false }, 16, /verification/],
  [{}, 1024, /1023 bytes/],
])('a registration with %j and an id of %i bytes fails', async (overrides, idBytes, reason) => {
  const { store, enrol, why } = start();
  expect([
    await enrol(overrides, authenticator(origin, 'seed', idBytes)),
    why(),
    await store.list(ada),
  ]).toEqual([false, expect.stringMatching(reason), []]);
});

test('one credential does not enrol for two subjects, and a subject has twenty at most', async () => {
  const { enrol, device, lastCause } = start();
  expect([await enrol(), await enrol({}, device, new SubjectRef('user', 8)), lastCause()]).toEqual([
    true,
    false,
    expect.stringContaining('already enrolled'),
  ]);
  for (let count = 1; count < 20; count++) await enrol({}, authenticator(origin));
  await expect(enrol({}, authenticator(origin))).rejects.toMatchObject({ reason: 'too_many_factors' });
});

test('a registration has the account’s name, and an answer with an unknown passkey says so', async () => {
  const { enrolment } = withEnrolment(
    passkeyMethod({
      store: memoryFactorStore(),
      rpName: 'Shop',
      origin,
      accountNameOf: async () => 'Ada',
    }),
  );
  const { factor, enrol, why } = start();
  await enrol();
  expect([
    (await begin(enrolment, ada)).options.user.name,
    await meet(factor, ada, authenticator(origin).get),
    why(),
  ]).toEqual(['Ada', false, expect.stringContaining('no passkey')]);
});

test('a passkey that can be synced proves no AAL3, and passkeyMethod proves none at all', async () => {
  const factor = create();
  factor.enrol(ada);
  async function answer(requiredAal: 'aal2' | 'aal3', overrides: Overrides) {
    const { options, state } = await factor.begin(ada, new StepUpPurpose({ action: 'refund', requiredAal }));
    return factor.finish(ada, factor.deviceOf(ada).get(options, overrides), state);
  }
  const synced = { backupEligible: true };
  expect([await answer('aal3', {}), await answer('aal3', synced), await answer('aal2', synced)]).toEqual([
    true,
    false,
    true,
  ]);

  const method: any = withEnrolment(
    passkeyMethod({ store: memoryFactorStore(), rpName: 'Shop', origin }),
  ).factor;
  await expect(
    method.begin(ada, new StepUpPurpose({ action: 'refund', requiredAal: 'aal3' })),
  ).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining('passkeyFactor'),
  });
});

test('a passkey whose backup eligibility changes still works, and its record follows', async () => {
  const { store, enrol, stepUp } = start();
  await enrol();
  for (const backupEligible of [true, false])
    expect([await stepUp({ backupEligible }), (await store.list(ada))[0]!.data.backupEligible]).toEqual([
      true,
      backupEligible,
    ]);
});

test('a passkey that was once eligible for a backup does not prove AAL3', async () => {
  const device = authenticator(origin);
  const passkeysOf = async () => [{ ...device.passkey, backupEligible: true }];
  const factor = passkeyFactor({ origin, passkeysOf, claimCount: async () => true });
  const { options, state } = await factor.begin(
    ada,
    new StepUpPurpose({ action: 'pay', requiredAal: 'aal3' }),
  );
  expect(await factor.finish(ada, device.get(options), state)).toBe(false);
});

test('the options have the challenge’s own time and a fixed list of algorithms', async () => {
  const { factor, enrolment, enrol } = start();
  const { options } = await begin(enrolment, ada);
  expect(options).toMatchObject({
    timeout: 300_000,
    pubKeyCredParams: [{ alg: -8 }, { alg: -7 }, { alg: -257 }],
  });
  await enrol();
  const sessions = new MemorySessionRegistry();
  const stepUp = createStepUpFlow({
    sessions,
    challenges: new MemoryChallengeStore(),
    factor,
    method: 'passkey',
    challengeTimeout: 90,
  });
  const challenge = await stepUp.require(
    ada,
    new StepUpPurpose({ action: 'refund' }),
    await sessions.start(ada, new SessionMeta()),
  );
  expect(challenge.options).toMatchObject({ timeout: 90_000 });
});

test('one passkey works on each of a site’s origins, and on no other', async () => {
  const origins = ['https://eu.shop.example', 'https://us.shop.example'];
  const { factor, enrolment } = withEnrolment(
    passkeyMethod({
      store: memoryFactorStore(),
      rpName: 'Shop',
      origin: origins,
      rpId: 'shop.example',
    }),
  );
  const device = authenticator(origins[0]!);
  expect(await meet(enrolment, ada, device.create)).toBe(true);
  const results = [];
  for (const from of [...origins, origin])
    results.push(await meet(factor, ada, (options) => device.get(options, { origin: from })));
  expect([results, (await begin(factor, ada)).options.rpId]).toEqual([[true, true, false], 'shop.example']);
});
