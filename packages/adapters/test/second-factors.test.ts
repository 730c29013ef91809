import { randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { SessionInfo, SessionMeta } from 'iam-contracts';
import { secondFactors } from 'iam-contracts-adapters/factors';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { memoryFactorStore, totpMethod } from 'iam-contracts-adapters/totp';
import { webCryptoCipher, webCryptoKeyProvider } from 'iam-contracts-adapters/webcrypto';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { account, inMemory, ORIGIN } from './support/account.js';
import { newCipher } from './support/enrol.js';
import { onPostgres, onRedis } from './support/members.js';

const [postgres, cluster] = [await startPostgres(), await startRedis(3)];
afterAll(() => Promise.all([postgres.close(), cluster.close()]));
const redis = await cluster.connect();
const down = () => Promise.reject(new Error('down'));
const wrongCode = () => ({ code: 'wrong' });
const reasonsOf = async (calls: Promise<{ reason: string | null }>[]) =>
  (await Promise.all(calls)).map(({ reason }) => String(reason)).sort();

/** An owner with a passkey and recovery codes, who has just stepped up. */
async function enrolled(...args: Parameters<typeof account>) {
  const all = account(...args);
  const owner = await all.logIn();
  const { prove, codes } = await owner.enrol('passkey');
  await owner.stepUp('passkey', prove);
  all.events();
  return { ...all, owner, prove, codes: codes! };
}

describe.each<[string, Parameters<typeof account>[0]]>([
  ['in memory', inMemory],
  ['on a Redis cluster', (clock) => onRedis(redis, { clock, timeoutMs })],
  ['on PostgreSQL', (clock) => onPostgres(postgres.pool, { clock, timeoutMs })],
])('%s', (_, open) => {
  test('a user enrols an app, loses it, gets back in with a code, removes it and enrols again', async () => {
    const { logIn, clock, events, store, subject } = account(open);
    const [phone, createdAt] = [await logIn(), new Date(clock.now())];
    const { codes, prove } = await phone.enrol('totp', { name: ' My phone ' });
    expect([new Set(codes).size, await phone.aal(), events()]).toEqual([
      10,
      'aal1',
      ['added totp', 'added recovery'],
    ]);
    expect(JSON.stringify(await store.list(subject))).not.toMatch(
      new RegExp(codes![0]!.replaceAll('-', '-?')),
    );
    expect((await phone.stepUp('totp', prove)).reason).toBe('wrong_answer');
    clock.advance(30_000);
    await phone.stepUp('totp', prove);

    const laptop = await logIn();
    expect([(await laptop.recover(codes![3]!)).codes, await laptop.aal()]).toEqual([null, 'aal2']);
    const [id, lastUsedAt] = [expect.any(String), new Date(clock.now())];
    const [app] = await laptop.list();
    expect(await laptop.list()).toEqual([
      { id, method: 'totp', name: 'My phone', createdAt, lastUsedAt },
      { id, method: 'recovery', name: null, createdAt, lastUsedAt, remaining: 9 },
    ]);
    expect([
      (await laptop.remove(app!.id)).status,
      await phone.aal(),
      (await laptop.stepUp('totp', prove)).reason,
    ]).toEqual([200, null, 'not_enrolled']);
    expect(await laptop.enrol('passkey')).toMatchObject({ success: true, codes: null });
    expect(events()).toEqual([
      'step_up totp',
      'code_used recovery',
      'step_up recovery',
      'removed totp',
      'added passkey',
    ]);
  });

  test('in a race, a code works once, and different codes all work', async () => {
    const { logIn, codes, owner } = await enrolled(open);
    const recover = async (code: string) => (await logIn()).recover(code);
    expect(await reasonsOf(Array(5).fill(codes[0]).map(recover))).toEqual([
      'null',
      ...Array(4).fill('wrong_answer'),
    ]);
    const results = await Promise.all(codes.slice(1).map(recover));
    const fresh = results.flatMap((result) => result.codes ?? []);
    expect([
      results.every(({ success }) => success),
      fresh.length,
      (await owner.list())[1]!.remaining,
    ]).toEqual([true, 10, 10]);
    expect(await reasonsOf([recover(fresh[0]!), recover(codes[1]!)])).toEqual(['null', 'wrong_answer']);
  });

  test('of first enrolments that race, one succeeds, and only it has codes', async () => {
    const { logIn } = account(open);
    const begun = await Promise.all(
      (['totp', 'passkey', 'totp', 'passkey'] as const).map(async (method) =>
        (await logIn()).beginEnrolment(method),
      ),
    );
    const results = await Promise.all(begun.map(({ finish }) => finish()));
    expect(results.map(({ reason, codes }) => `${reason} ${codes?.length}`).sort()).toEqual([
      ...Array(3).fill('factors_changed undefined'),
      'null 10',
    ]);
  });

  test('a reset leaves one code, no session and no lock, and a password alone is still not enough', async () => {
    const { factors, subject, logIn, owner, codes, prove, events } = await enrolled(open);
    await owner.enrol('totp');
    for (let guess = 0; guess < 10; guess++) await owner.stepUp('totp', wrongCode);
    events();
    const code = await factors.reset(subject);
    expect([await owner.aal(), events()]).toEqual([
      null,
      ['removed passkey', 'removed recovery', 'removed totp', 'added recovery'],
    ]);
    const user = await logIn();
    expect(
      await reasonsOf([user.enrol('totp'), user.recover(codes[0]!), user.stepUp('passkey', prove)]),
    ).toEqual(['not_enrolled', 'step_up_required', 'wrong_answer']);
    expect([
      (await user.recover(code)).codes!.length,
      (await user.enrol('totp')).success,
      (await user.stepUp('totp', wrongCode)).reason,
    ]).toEqual([10, true, 'wrong_answer']);
  });

  test.each(['describeForSubject', 'revokeByHandle', 'remove'] as const)(
    'a removal whose %s fails has disabled the factor, and can be repeated',
    async (member) => {
      const { sessions, store, owner, logIn, prove, events } = await enrolled(open);
      const [other, before] = [await logIn(), await owner.list()];
      vi.spyOn((member === 'remove' ? store : sessions) as any, member).mockImplementationOnce(() => {
        throw new Error('down');
      });
      expect([
        (await owner.remove(before[0]!.id)).status,
        (await owner.stepUp('passkey', prove)).reason,
        await owner.list(),
      ]).toMatchObject([503, 'not_enrolled', before.map(({ id, method }) => ({ id, method }))]);
      expect([
        (await owner.remove(before[0]!.id)).status,
        await other.aal(),
        await owner.list(),
        events(),
      ]).toEqual([200, null, [before[1]], ['removed passkey']]);
    },
  );
});

describe.each(['totp', 'passkey'] as const)('an enrolment of %s', (method) => {
  test('needs a recent login for the first factor, when it begins and when it completes', async () => {
    const { logIn, clock } = account();
    const user = await logIn();
    clock.advance(600_000);
    const { begun, finish } = await user.beginEnrolment(method);
    clock.advance(1);
    const switched = await logIn({ authenticatedAt: new Date(clock.now() - 600_001) });
    expect([
      begun.success,
      ...(await reasonsOf([finish(), user.enrol(method), switched.enrol(method)])),
    ]).toEqual([true, ...Array(3).fill('login_required')]);
  });

  test('needs a recent step-up for any other, when it begins and when it completes', async () => {
    const { owner, logIn, clock } = await enrolled(inMemory, { maxStepUpAge: 60 });
    clock.advance(60_000);
    const { begun, finish } = await owner.beginEnrolment(method);
    clock.advance(1);
    expect([
      begun.success,
      ...(await reasonsOf([finish(), owner.enrol(method), (await logIn()).enrol(method)])),
    ]).toEqual([true, ...Array(3).fill('step_up_required')]);
  });

  test('counts a factor of the application’s own, and fails if that cannot be told', async () => {
    const reasons = [];
    for (const hasOtherFactor of [() => true, async () => false, down, () => 0 as any])
      reasons.push((await (await account(inMemory, { hasOtherFactor }).logIn()).enrol(method)).reason);
    expect(reasons).toEqual(['step_up_required', null, 'unavailable', 'unavailable']);
  });

  test('has its codes whenever they were stored', async () => {
    for (const failure of ['rotate', 'a lost reply', 'a lost write']) {
      const { logIn, sessions, store, stores } = account();
      const user = await logIn();
      if (failure === 'rotate') sessions.rotate = down;
      else
        vi.spyOn(store, 'replace').mockImplementationOnce(
          failure === 'a lost write' ? down : (...args) => stores.factors.replace(...args).then(down),
        );
      const { success, codes } = await user.enrol(method);
      expect([success, codes?.length, (await user.list())[1]?.remaining]).toEqual(
        failure === 'a lost write' ? [false, undefined, undefined] : [failure !== 'rotate', 10, 10],
      );
    }
  });
});

describe.each([
  ['rejects', down],
  ['says no, as a command that is sent twice does', async () => false],
])('when the store writes and then %s', (_, reply) => {
  const loseReply = ({ store, stores }: Pick<ReturnType<typeof account>, 'store' | 'stores'>) =>
    vi.spyOn(store, 'replace').mockImplementation((...args) => stores.factors.replace(...args).then(reply));

  test('each change succeeds, with its codes and its event', async () => {
    const all = await enrolled();
    const { owner, factors, events, codes, subject, logIn } = all;
    loseReply(all);
    const results = [
      await owner.enrol('totp'),
      await owner.recover(codes[0]!),
      await owner.remove((await owner.list())[0]!.id),
    ];
    const renewed = await factors.newRecoveryCodes(owner.session);
    expect([...results, await owner.recover(renewed.codes![0]!)].map(({ reason }) => reason)).toEqual(
      Array(4).fill(null),
    );
    expect(events().join()).toBe(
      'added totp,code_used recovery,step_up recovery,removed passkey,added recovery,code_used recovery,step_up recovery',
    );

    vi.mocked(all.store.replace).mockRestore();
    const last = await factors.reset(subject);
    loseReply(all);
    expect(await (await logIn()).recover(last)).toMatchObject({ success: true, codes: { length: 10 } });
  });

  test('and cannot be read either, the user still gets the codes, but no step-up', async () => {
    const { factors, subject, logIn, store, stores } = await enrolled();
    const [last, owner] = [await factors.reset(subject), await logIn()];
    vi.spyOn(store, 'replace').mockImplementationOnce((...args) => {
      vi.spyOn(store, 'list').mockImplementationOnce(down);
      return stores.factors.replace(...args).then(reply);
    });
    const { reason, codes } = await owner.recover(last);
    expect([reason, await owner.aal(), (await owner.recover(codes![0]!)).reason]).toEqual([
      'unavailable',
      'aal1',
      null,
    ]);
  });
});

test('an enrolment whose challenge runs out during the write has succeeded', async () => {
  const { logIn, store, stores, clock } = account();
  store.replace = (...args) => (clock.advance(300_000), stores.factors.replace(...args));
  expect(await (await logIn()).enrol('totp')).toMatchObject({ success: true, codes: { length: 10 } });
});

describe('after a removal that failed halfway', () => {
  async function halfRemoved(keepsCodes: boolean) {
    const all = await enrolled();
    const [{ id }, recovery] = await all.owner.list();
    if (!keepsCodes) await all.owner.remove(recovery.id);
    const thief = await all.logIn();
    await thief.stepUp('passkey', all.prove);
    vi.spyOn(all.sessions, 'revokeByHandle').mockImplementationOnce(down);
    expect((await all.owner.remove(id)).reason).toBe('unavailable');
    return { ...all, thief, id };
  }

  test('the lost phone’s session can change nothing, but one that steps up again can', async () => {
    const { factors, thief, id, logIn, codes, clock } = await halfRemoved(true);
    expect(
      await reasonsOf([factors.newRecoveryCodes(thief.session), thief.enrol('totp'), thief.remove(id)]),
    ).toEqual(Array(3).fill('step_up_required'));
    clock.advance(1);
    const owner = await logIn();
    await owner.recover(codes[0]!);
    expect([(await owner.remove(id)).reason, await owner.aal(), await thief.aal()]).toEqual([
      null,
      'aal2',
      null,
    ]);
  });

  test.each(['owner', 'thief'] as const)(
    'of the last factor, a late repeat by the %s ends every session, and leaves no factor',
    async (who) => {
      const all = await halfRemoved(false);
      all.clock.advance(301_000);
      expect([
        (await all[who].remove(all.id)).reason,
        await all.owner.aal(),
        await all.thief.aal(),
        await all.factors.hasFactor(all.subject),
      ]).toEqual([null, null, null, false]);
    },
  );
});

test.each([
  [1, 'aal2'],
  [10, null],
])(
  'with %i new logins at each look, a removal succeeds, and leaves its session at %s',
  async (count, aal) => {
    const { owner, sessions, stores, logIn } = await enrolled();
    sessions.describeForSubject = async function* (subject) {
      for (let made = 0; made < count; made++) await logIn();
      yield* stores.sessions.describeForSubject(subject);
    };
    expect([(await owner.remove((await owner.list())[0]!.id)).reason, await owner.aal()]).toEqual([
      null,
      aal,
    ]);
  },
);

test('a removal ends a session that its first look missed', async () => {
  const { owner, sessions, logIn, prove } = await enrolled();
  const thief = await logIn();
  await thief.stepUp('passkey', prove);
  vi.spyOn(sessions, 'describeForSubject').mockImplementationOnce(async function* () {});
  await owner.remove((await owner.list())[0]!.id);
  expect(await thief.aal()).toBeNull();
});

test('two resets at once return one code, which works, and a later one returns another', async () => {
  const { factors, subject, logIn } = await enrolled();
  const [first, second] = await Promise.all([factors.reset(subject), factors.reset(subject)]);
  expect([second, (await (await logIn()).recover(first)).reason]).toEqual([first, null]);
  expect(await factors.reset(subject)).not.toBe(first);
});

test('a proof that is dated ahead is not recent', async () => {
  const { owner, clock, sessions, stores, factors } = await enrolled();
  const info = (await stores.sessions.find(owner.session.id))!;
  sessions.find = async () =>
    SessionInfo.fromJSON({ ...info.toJSON(), raised_at: { aal2: new Date(clock.now() + 60_001).toJSON() } });
  expect((await factors.newRecoveryCodes(owner.session)).reason).toBe('step_up_required');
});

test('a code is read in any case and spacing, and new codes replace the old', async () => {
  const { owner, codes, factors, logIn } = await enrolled();
  const typed = [
    (code: string) => code.toLowerCase(),
    (code: string) => ` ${code.replaceAll('-', ' – ')}\n`,
    (code: string) => code.replaceAll('-', '').replaceAll('0', 'o').replaceAll('1', 'l'),
  ];
  for (const [index, type] of typed.entries())
    expect((await owner.recover(type(codes[index]!))).success).toBe(true);
  const results = await Promise.all([1, 2].map(() => factors.newRecoveryCodes(owner.session)));
  expect(results.map(({ reason }) => reason)).toEqual([null, 'factors_changed']);
  expect([
    (await owner.recover(codes[5]!)).success,
    (await owner.recover(results[0]!.codes![0]!)).success,
  ]).toEqual([false, true]);
  expect((await factors.newRecoveryCodes((await logIn()).session)).reason).toBe('step_up_required');
  const nobody = account();
  expect((await nobody.factors.newRecoveryCodes((await nobody.logIn()).session)).reason).toBe('not_enrolled');
});

test('an attacker with the password can lock the app until staff unlock it, and nothing else', async () => {
  const { owner, logIn, prove, codes, factors, subject, events, clock } = await enrolled();
  const app = await owner.enrol('totp');
  const [attacker, seen] = [await logIn(), new Set<string>()];
  for (let round = 0; round < 110; round++)
    for (const method of ['totp', 'passkey', 'recovery'])
      seen.add(`${method} ${(await attacker.stepUp(method, wrongCode)).reason}`);
  expect([...seen].filter((one) => !one.endsWith('wrong_answer'))).toEqual([
    'totp locked',
    'passkey too_many_challenges',
    'recovery too_many_challenges',
  ]);
  expect([await owner.stepUp('totp', app.prove), events()]).toMatchObject([
    { status: 429, retryAfter: 900 },
    ['added totp', 'locked totp'],
  ]);
  expect([(await owner.stepUp('passkey', prove)).success, (await owner.recover(codes[0]!)).success]).toEqual([
    true,
    true,
  ]);
  await factors.unlock(subject);
  clock.advance(30_000);
  expect((await owner.stepUp('totp', app.prove)).success).toBe(true);
});

test('a removal needs a step-up, an unknown id changes nothing, and of two that race one succeeds', async () => {
  const { owner, logIn, codes } = await enrolled();
  const [other, before] = [await logIn(), await owner.list()];
  expect([
    await reasonsOf([other.remove(before[0]!.id), owner.remove('unknown\0')]),
    await other.list(),
  ]).toEqual([['not_found', 'step_up_required'], before]);
  await other.recover(codes[0]!);
  expect(await reasonsOf([owner.remove(before[0]!.id), other.remove(before[1]!.id)])).toEqual([
    'factors_changed',
    'null',
  ]);
  expect(await owner.list()).toMatchObject([{ method: 'recovery' }]);
});

test('a raised session that switches tenants during a removal ends too', async () => {
  const { owner, logIn, prove, sessions, stores, subject, browserWith } = await enrolled();
  let thief = await logIn();
  await thief.stepUp('passkey', prove);
  vi.spyOn(sessions, 'revokeByHandle').mockImplementationOnce(async () => {
    await stores.sessions.revokeSession(thief.session.id, 'a switch');
    thief = browserWith(await stores.sessions.start(subject, new SessionMeta({ aal: 'aal2' })));
  });
  expect([(await owner.remove((await owner.list())[0]!.id)).success, await thief.aal()]).toEqual([
    true,
    null,
  ]);
});

test('a factor that the lost phone enrols during a reset does not survive it', async () => {
  const { factors, subject, logIn, store, stores, prove } = await enrolled();
  let thief = await logIn();
  vi.spyOn(store, 'replace').mockImplementationOnce(async (_, __, next) => {
    thief = await logIn();
    await thief.stepUp('passkey', prove);
    await stores.factors.replace(subject, await stores.factors.list(subject), next);
    return (await thief.enrol('totp')).success;
  });
  await factors.reset(subject);
  expect([await thief.aal(), await (await logIn()).list()]).toMatchObject([
    null,
    [{ method: 'recovery', remaining: 1 }],
  ]);
});

test('reencrypt lets the old master key go, and rejects for a secret that it cannot read', async () => {
  const ring = { 1: randomBytes(32), 2: randomBytes(32) };
  const cipher = webCryptoCipher(webCryptoKeyProvider(ring[1]));
  const { owner, factors, subject, clock, store } = await enrolled(inMemory, {}, cipher);
  await store.add(subject, { id: 'bad', method: 'totp', createdAt: null, data: {} }, 9);
  const app = await owner.enrol('totp', { name: 'Phone' });
  Object.assign(cipher, webCryptoCipher(webCryptoKeyProvider(ring, { activeVersion: 2 })));
  await expect(factors.reencrypt(subject)).rejects.toThrow();
  Object.assign(cipher, webCryptoCipher(webCryptoKeyProvider({ 2: ring[2] })));
  clock.advance(30_000);
  expect([(await owner.stepUp('totp', app.prove)).success, (await owner.list()).at(-1)!.name]).toEqual([
    true,
    'Phone',
  ]);
});

test('a result’s JSON has what the user needs and never the new id, and a log has no secret', async () => {
  const { factors, logIn, onEvent, subject, clock } = account();
  const user = await logIn();
  const { begun, finish } = await user.beginEnrolment('totp');
  const [done, listed] = [await finish(), await factors.list(user.session)];
  const common = { success: true, reason: null, status: 200, retry_after: null };
  const at = new Date(clock.now()).toJSON();
  expect(JSON.parse(JSON.stringify([begun, done, listed]))).toEqual([
    { ...common, challenge: begun.challenge!.toJSON() },
    { ...common, codes: done.codes },
    {
      ...common,
      factors: [
        expect.objectContaining({ created_at: at, last_used_at: null }),
        expect.objectContaining({ remaining: 10 }),
      ],
    },
  ]);
  const log = inspect([begun, done, { ...done }.newSession], { depth: 9, showHidden: true });
  for (const secret of [begun.challenge!.id, done.codes![0]!, user.session.id])
    expect(log).not.toContain(secret);
  expect(onEvent.mock.calls[0]).toEqual([
    { type: 'added', subject: String(subject), method: 'totp', factor_id: listed.factors![0]!.id, at },
  ]);
});

test('no request makes a member reject, and neither does an outage or onEvent', async () => {
  const { factors, owner, store, onEvent, onError, subject, codes } = await enrolled();
  const answer = { method: 'totp', challengeId: 'a', payload: {} };
  const requests: [keyof typeof factors, unknown, number][] = [
    ['beginStepUp', null, 400],
    ['beginEnrolment', { method: ['totp'] }, 400],
    ['beginEnrolment', { method: 'recovery' }, 404],
    ['beginStepUp', { method: 'constructor', csrf: 'a' }, 404],
    ['completeStepUp', { ...answer, payload: [] }, 400],
    ['completeStepUp', { ...answer, method: 'sms' }, 404],
    ['completeStepUp', answer, 403],
    ['completeEnrolment', { ...answer, name: 'a\0' }, 400],
    ['completeEnrolment', { ...answer, name: 'a'.repeat(256) }, 400],
    ['remove', { id: 7 }, 400],
  ];
  for (const [member, body, status] of requests)
    expect([
      member,
      await (factors[member] as any)(owner.session, body),
      await (factors[member] as any)(null, body),
    ]).toMatchObject([member, { status }, { status: 401 }]);
  onEvent.mockImplementation(down);
  expect((await owner.recover(codes[0]!)).success).toBe(true);
  store.list = down;
  expect([await factors.list(owner.session), onError.mock.calls.length]).toMatchObject([
    { status: 503, factors: null },
    3,
  ]);
  await expect(factors.hasFactor(subject)).rejects.toThrow('down');
  await expect(factors.list(owner.session.id as any)).rejects.toThrow('session: expected a SessionRef');
});

test('a mistake in the options throws, and a method may have any name', async () => {
  const { sessions, challenges, logIn } = account();
  const store = memoryFactorStore();
  const totp = totpMethod({ store, issuer: 'Shop', cipher: newCipher() });
  const passkey = passkeyMethod({ store: memoryFactorStore(), rpName: 'Shop', origin: ORIGIN });
  const create = (more: object) =>
    secondFactors({ sessions, challenges, hasOtherFactor: null, methods: { app: totp }, ...more });
  for (const [more, message] of [
    [{ hasOtherFactor: undefined }, 'hasOtherFactor'],
    [{ maxLoginAge: undefined }, 'maxLoginAge'],
    [{ guessLimits: [{ max: 0, seconds: 1 }] }, 'guessLimits'],
    [{ methods: {} }, 'at least one'],
    [{ methods: { totp, passkey } }, 'same store'],
    [{ methods: { totp, again: totp } }, 'once'],
    [{ methods: { recovery: totp } }, 'other than recovery'],
    [{ methods: { totp: { factor: { ...totp.factor } } } }, 'unchanged'],
  ] as const)
    expect(() => create(more)).toThrow(message);
  const { session } = await logIn();
  await store.add(
    (await sessions.find(session.id))!.subject,
    { id: 'a', method: 'totp', createdAt: null, data: {} },
    0,
  );
  expect((await create({}).list(session)).factors).toMatchObject([{ method: 'app' }]);
});
