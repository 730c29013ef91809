// A row that cannot be read grants nothing, and hides no other.
import { SessionMeta, SubjectRef, type Clock, type FactorVerifier } from 'iam-contracts';
import { AgentDescriptor } from 'iam-contracts/delegation';
import { passkeyMethod } from 'iam-contracts-adapters/passkey';
import { totpMethod } from 'iam-contracts-adapters/totp';
import { authenticator } from 'iam-contracts-test-support/authenticator';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { begin, meet, newCipher, withEnrolment } from './support/enrol.js';
import {
  ada,
  EMPTY_TABLES,
  factor,
  grant,
  mailer,
  onPostgres,
  onRedis,
  type Stores,
} from './support/members.js';
import { codeOf } from './support/totp.js';

const [postgres, redis] = [await startPostgres(), await startRedis()];
afterAll(() => Promise.all([postgres.close(), redis.close()]));
const onError = vi.fn();
beforeEach(
  () => (onError.mockClear(), Promise.all([postgres.pool.query(EMPTY_TABLES), redis.send('FLUSHALL')])),
);
const inPostgres = onPostgres(postgres.pool, { timeoutMs, onError });
const client = await redis.connect();
const inRedis = onRedis(client, { timeoutMs, onError });
const send = async (...command: string[]) => (await redis.send(...command))[0];

type Case = [string, Stores, (key: string) => Promise<unknown>];

const setInSession = (change: string): Case => [
  change,
  inPostgres,
  (handle) => postgres.pool.query(`UPDATE iam_sessions SET ${change} WHERE handle = $1`, [handle]),
];
const rewriteSession = (name: string, change: (row: string) => string): Case => [
  name,
  inRedis,
  async (handle) => {
    const [key] = await send('KEYS', 'iam:sessions:*');
    await send('HSET', key, handle, change(await send('HGET', key, handle)));
  },
];

test.each<Case>([
  setInSession(`meta = '{}'`),
  setInSession(`meta = meta - 'organization_id'`),
  setInSession(`meta = '"text"'`),
  setInSession(`aal2_at = now() + interval '1 day'`),
  setInSession(`aal3_at = 'infinity'`),
  setInSession(`started_at = now() + interval '1 day'`),
  rewriteSession('an empty meta', (row) => row.replace(/"meta":.*/, '"meta":{}}')),
  rewriteSession('a step-up that is a day ahead', (row) =>
    row.replace(' - ', ` ${Date.now() + 86_400_000} `),
  ),
  rewriteSession('half of its JSON', (row) => row.slice(0, -20)),
  rewriteSession('no form at all', () => 'garbage'),
  rewriteSession('a broken form of 1.1.0', () => '{"active":'),
  rewriteSession('an incomplete form of 1.1.0', () => '{}'),
])('a session with %s is not accepted, and the subject’s others work', async (_, { sessions }, damage) => {
  const logIn = () => sessions.start(ada, new SessionMeta({ organizationId: 'acme' }));
  const [bad, good] = [await logIn(), await logIn()];
  const [{ handle }, sound] = [(await sessions.find(bad.id))!, await sessions.find(good.id)];
  await damage(handle);

  expect([await collect(sessions.describeForSubject(ada)), String(onError.mock.calls)]).toEqual([
    [sound],
    expect.stringContaining(`session ${handle} is damaged`),
  ]);
  expect([
    await sessions.active(bad.id),
    await sessions.resume(bad.id),
    await sessions.raise(ada, handle, 'aal2'),
    await sessions.rotate(bad.id),
  ]).toEqual([false, null, null, null]);

  await sessions.revokeSession(bad.id, 'logout');
  onError.mockClear();
  await logIn();
  expect([(await collect(sessions.describeForSubject(ada))).length, onError.mock.calls]).toEqual([2, []]);
});

test.each<[string, (clock: Clock) => Stores]>([
  ['PostgreSQL', (clock) => onPostgres(postgres.pool, { timeoutMs, clock })],
  ['Redis', (clock) => onRedis(client, { timeoutMs, clock })],
])(
  'on %s, a session with a time that is ahead is refused until then, unless it is revoked',
  async (_, open) => {
    const now = Date.now();
    const [early, late] = [open({ now: () => now }).sessions, open({ now: () => now + 600_000 }).sessions];
    const { id } = await early.start(ada, new SessionMeta());
    const { handle } = (await early.find(id))!;
    await late.raise(ada, handle, 'aal2');
    expect([
      await early.resume(id),
      await collect(early.describeForSubject(ada)),
      await late.active(id),
    ]).toEqual([null, [], true]);
    await early.revokeByHandle(ada, handle, 'damaged');
    expect(await late.active(id)).toBe(false);
  },
);

test('a damaged session that has expired does not stop a login on Redis', async () => {
  const { handle } = (await inRedis.sessions.find(
    (await inRedis.sessions.start(ada, new SessionMeta())).id,
  ))!;
  const [deaths, rows] = (await send('KEYS', '*')).sort();
  await Promise.all([send('HSET', rows, handle, 'garbage'), send('ZADD', deaths, '0', handle)]);
  await inRedis.sessions.start(ada, new SessionMeta());
  expect(await send('HLEN', rows)).toBe(1);
});

const insertFactor = (values: string): Case => [
  values,
  inPostgres,
  (subject) =>
    postgres.pool.query(
      `INSERT INTO iam_factors (subject, id, method, created_at, data) VALUES ($1, 'bad', ${values})`,
      [subject],
    ),
];
const pushFactor = (row: string): Case => [
  row,
  inRedis,
  (subject) => send('LPUSH', `iam:factors:${subject}`, row),
];

test.each<Case>([
  insertFactor(`'totp', now(), 'null'`),
  insertFactor(`'totp', now(), '{"secret": 7}'`),
  insertFactor(`'passkey', 'infinity', '{}'`),
  insertFactor(`'passkey', now(), '{"publicKey": "AA", "transports": 7}'`),
  pushFactor('{"method":"passkey","id":"a'),
  pushFactor('null'),
  pushFactor('{"method":"totp","id":7}'),
  pushFactor('{"method":"passkey","id":"not base64!","publicKey":"AA"}'),
])(
  'the damaged factor %s still counts and can be removed, and the others work',
  async (_, { factors: store }, damage) => {
    let now = Date.now();
    const origin = 'https://shop.example';
    const totp = withEnrolment(
      totpMethod({
        store,
        issuer: 'Shop',
        cipher: newCipher(),
        clock: { now: () => now },
        onError,
      }),
    );
    const [passkey, device] = [
      withEnrolment(passkeyMethod({ store, rpName: 'Shop', origin, onError })),
      authenticator(origin),
    ];
    await damage(String(ada));
    expect(await store.add(ada, factor('first'), 0)).toBe(false);

    const { options, finish } = await begin(totp.enrolment, ada);
    expect([
      await finish(await codeOf(options.secret, now)),
      await meet(passkey.enrolment, ada, device.create),
    ]).toEqual([true, true]);
    now += 30_000;
    expect([
      await (totp.factor as FactorVerifier).verify(ada, await codeOf(options.secret, now)),
      await meet(passkey.factor, ada, device.get),
      onError.mock.calls.length > 0,
    ]).toEqual([true, true, true]);

    const [bad, ...good] = await store.list(ada);
    expect([await store.remove(ada, bad!.id), await store.list(ada)]).toEqual([true, good]);
  },
);

test('an app that a later one replaced in 1.1.0 does not come back when that one is damaged', async () => {
  await send(
    'RPUSH',
    'iam:factors:user:7',
    '{"method":"totp","secret":"JBSWY3DPEHPK3PXP"}',
    '{"method":"totp","sec',
  );
  expect(await inRedis.factors.list(ada)).toEqual([
    { id: 'totp', method: 'unreadable', createdAt: null, data: {} },
  ]);
});

test.each([`revoked_by = 'admin'`, `expires_at = 'infinity'`, `scopes = '7'`])(
  'a consent with %s rejects a list only after the others, and can be revoked',
  async (change) => {
    const { grants } = inPostgres;
    for (const id of ['a', 'b', 'c']) await grants.create(grant(id));
    await postgres.pool.query(`UPDATE iam_delegation_grants SET ${change} WHERE id = 'b'`);
    for (const list of [grants.listFor(ada), grants.listActive(ada, mailer)]) {
      const ids: string[] = [];
      const read = async () => {
        for await (const { id } of list) ids.push(id);
      };
      await expect(read()).rejects.toThrow('grant "b" is damaged');
      expect(ids.sort()).toEqual(['a', 'c']);
    }
    await expect(grants.find('b')).rejects.toMatchObject({ reason: 'adapter_failed' });
    await grants.revoke('b', ada);
    expect(await collect(grants.listActive(ada, mailer))).toHaveLength(2);
  },
);

test('a damaged agent is named, and can be saved again', async () => {
  const agent = new AgentDescriptor({
    subject: mailer,
    status: 'active',
    maxScopes: [],
    owner: new SubjectRef('user', 1),
  });
  await inPostgres.agents.save(agent);
  await postgres.pool.query(`UPDATE iam_agents SET owner = 'admin'`);
  await expect(inPostgres.agents.find(mailer)).rejects.toThrow('agent "agent:mailer" is damaged');
  await inPostgres.agents.save(agent);
  expect(await inPostgres.agents.find(mailer)).toEqual(agent);
});
