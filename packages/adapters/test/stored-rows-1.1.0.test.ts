// The fixtures hold what the example adapters of 1.1.0 wrote to real servers. Never edit them.
import { readFileSync } from 'node:fs';
import { SessionRef, SubjectRef, type FactorPayload, type FactorVerifier } from 'iam-contracts';
import { DirectoryUser, parseDirectoryConfig, provisionDirectoryUser } from 'iam-contracts/directory';
import { secondFactors } from 'iam-contracts-adapters/factors';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { postgresDirectoryStore, postgresSchema } from 'iam-contracts-adapters/postgres';
import { redisChallengeStore, redisFactorStore, redisSessionStore } from 'iam-contracts-adapters/redis';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { meet, newCipher, withEnrolment } from './support/enrol.js';
import { codeOf } from './support/totp.js';

const read = (name: string) => readFileSync(`test/fixtures/${name}`, 'utf8');

// Ada enrolled an app, a passkey and an app that replaced the first, and stepped up with both. Eve is locked out.
describe('the Redis rows of 1.1.0', async () => {
  const { now, origin, ids, session, secrets, open, commands } = JSON.parse(read('redis-1.1.0.json'));
  const [ada, bob] = ['ada', 'bob'].map((id) => new SubjectRef('user', id)) as [SubjectRef, SubjectRef];
  const server = await startRedis();
  afterAll(server.close);
  beforeEach(async () => {
    for (const command of [['FLUSHALL'], ...commands]) await server.send(...command);
  });

  const clock = { now: () => now as number };
  const options = { prefix: 'iam:', redis: await server.connect(), clock, timeoutMs };
  const [sessions, challenges, store] = [
    redisSessionStore(options),
    redisChallengeStore(options),
    redisFactorStore(options),
  ];
  const totp = totpMethod({ store, issuer: 'Shop', cipher: newCipher(), clock });
  const passkey = passkeyMethod({ store, rpName: 'Shop', origin });
  const factors = secondFactors({
    sessions,
    challenges,
    clock,
    hasOtherFactor: null,
    methods: { totp, passkey },
  });
  const device = authenticator(origin, 'ada');
  const accepts = async (secret: string, time: number) =>
    (totp.factor as FactorVerifier).verify(ada, await codeOf(secret, time));
  const rowsOfAda = async () => String(await server.send('LRANGE', 'iam:factors:user:ada', '0', '-1'));

  test('nobody is logged out or back in, and a lock holds', async () => {
    expect(
      JSON.parse(JSON.stringify([await sessions.find(ids.ada), await sessions.find(ids.revoked)])),
    ).toEqual([session, null]);
    const answer = { method: 'totp', challengeId: 'a', payload: {} };
    expect((await factors.completeStepUp(new SessionRef(ids.eve), answer)).reason).toBe('locked');
    await sessions.revokeAllForSubject(ada, 'logout');
    expect([await sessions.active(ids.ada), await sessions.active(ids.bob)]).toEqual([false, true]);
  });

  test.each(['resume', 'touch', 'raise', 'rotate'] as const)(
    '%s keeps the whole session, and removes its id from the row',
    async (member) => {
      expect(await server.dump()).toContain(ids.ada);
      let id: string = ids.ada;
      if (member === 'rotate') ({ id } = (await sessions.rotate(id))!);
      else if (member === 'raise') await sessions.raise(ada, session.handle, 'aal2');
      else await (member === 'touch' ? sessions.touch(new SessionRef(id)) : sessions.resume(id));
      expect(
        JSON.parse(
          JSON.stringify([await sessions.find(id), await collect(sessions.describeForSubject(ada))]),
        ),
      ).toEqual([session, [session]]);
      expect(await server.dump()).not.toContain(ids.ada.slice(-20));
      await sessions.revokeSession(ids.ada, 'logout');
      expect(await sessions.active(id)).toBe(false);
    },
  );

  test('challenges that were open can be answered', async () => {
    const cookies = { ada: new SessionRef(ids.ada), bob: new SessionRef(ids.bob) };
    async function answer(who: keyof typeof cookies, { id, method }: any, payload: FactorPayload) {
      const complete = method.startsWith('new ') ? factors.completeEnrolment : factors.completeStepUp;
      const result = await complete(cookies[who], {
        method: method.replace('new ', ''),
        challengeId: id,
        payload,
      });
      cookies[who] = result.newSession ?? cookies[who];
      return result.success;
    }
    expect([
      await answer('ada', open.passkey, device.get(open.passkey.options, { count: 8 })),
      await answer('ada', open.newPasskey, authenticator(origin).create(open.newPasskey.options)),
      await answer('bob', open.newApp, await codeOf(open.newApp.options.secret, now)),
    ]).toEqual([true, true, true]);
    expect(JSON.stringify(await store.list(bob))).toContain('ciphertext');
  });

  test('the newest app still works, its used code does not, and its secret is encrypted on first use', async () => {
    expect((await store.list(ada)).map(({ method, createdAt }) => [method, createdAt])).toEqual([
      ['passkey', null],
      ['totp', null],
    ]);
    const next = now + 30_000;
    expect([
      await accepts(secrets.replaced, next),
      await accepts(secrets.current, now),
      await accepts(secrets.current, next),
    ]).toEqual([false, false, true]);
    expect(await rowsOfAda()).not.toMatch(new RegExp(`${secrets.replaced}|${secrets.current}`));
    expect(await accepts(secrets.current, next)).toBe(false);
    await server.send('DEL', 'iam:factor-counters:user:ada');
    expect([await accepts(secrets.current, next), (await store.list(ada)).length]).toEqual([true, 2]);
  });

  test('removing the app does not bring back the one that it replaced', async () => {
    const { id } = (await factors.list(new SessionRef(ids.ada))).factors![1]!;
    expect((await factors.remove(new SessionRef(ids.ada), { id })).reason).toBeNull();
    expect([await accepts(secrets.replaced, now + 30_000), await store.list(ada)]).toMatchObject([
      false,
      [{ method: 'passkey' }],
    ]);
  });

  test('the passkey keeps its count, and once used cannot enrol for another subject', async () => {
    const stepUp = (count: number) =>
      meet(passkey.factor, ada, (given) =>
        device.get(given, { count, backupEligible: true, userHandle: 'bmV2ZXIgc3RvcmVk' }),
      );
    expect([
      await stepUp(7),
      await stepUp(8),
      await meet(withEnrolment(passkey).enrolment, bob, device.create),
    ]).toEqual([false, true, false]);
  });
});

test('the PostgreSQL rows of 1.1.0 need no migration, and survive one', async () => {
  const { pool, close } = await startPostgres(read('postgres-1.1.0.sql'));
  onTestFinished(close);
  const store = postgresDirectoryStore(pool);
  const members = async () =>
    (await collect(store.listMembers('acme'))).sort((a, b) => a.email.localeCompare(b.email));
  const before = await members();
  expect(before).toMatchObject([
    { email: 'ada@example.test', directory_id: 'id-ada', absent_at: null, roles: ['shop:operator'] },
    { email: 'bob@example.test', directory_id: 'id-bob', absent_at: expect.any(String), roles: [] },
  ]);
  const user = new DirectoryUser({
    username: 'ada',
    email: 'ada@example.test',
    emailVerified: true,
    groups: ['Ops'],
    directoryId: 'id-ada',
  });
  const config = parseDirectoryConfig({ organization_id: 'acme', group_map: { Ops: 'shop:operator' } });
  expect(await provisionDirectoryUser({ user, config, store })).toMatchObject({
    status: 'linked',
    userId: before[0]!.user_id,
  });
  await pool.query(postgresSchema({ directory: true }));
  expect(await members()).toEqual(before);
});
