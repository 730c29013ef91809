// Calls that overlap on PostgreSQL, in an order that each test forces.
import { SessionMeta } from 'iam-contracts';
import { AgentDescriptor } from 'iam-contracts/delegation';
import { createAuthenticator, createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import type { PostgresPool } from 'iam-contracts-adapters/postgres';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { ada, EMPTY_TABLES, grant, mailer, onPostgres, outcomesOf, type Stores } from './support/members.js';

const { pool, newPool, close } = await startPostgres();
afterAll(close);
beforeEach(() => pool.query(EMPTY_TABLES));
const stores = onPostgres(pool, { timeoutMs });
const guard = createGuard({ engine: new MemoryAuthorizationEngine() });
const auth = createAuthenticator({ guard, sessions: stores.sessions, origins: [] });
const request = (cookie = '') => ({ method: 'POST', headers: { cookie: cookie.split(';')[0] } });

/** Returns stores that hold back the first statement that matches, or its reply, until `release` is called. */
function holding(pattern: RegExp, what: 'statement' | 'reply') {
  const sent: string[] = [];
  let [arrive, release] = [(): void => undefined, (): void => undefined];
  const held = new Promise<void>((resolve) => (arrive = resolve));
  const released = new Promise<void>((resolve) => (release = resolve));
  onTestFinished(release);
  const slow: PostgresPool = {
    query: (sql, values) => pool.query(sql, values),
    async connect() {
      const client = await pool.connect();
      return {
        on: client.on.bind(client),
        off: client.off.bind(client),
        release: (destroy) => client.release(destroy),
        async query(sql, values) {
          const isHeld = pattern.test(sql) && sent.push(sql) === 1;
          if (isHeld && what === 'statement') await (arrive(), released);
          const result = await client.query(sql, values);
          if (isHeld && what === 'reply') await (arrive(), released);
          return result;
        },
      };
    },
  };
  return { slow: onPostgres(slow, { timeoutMs }), sent, held, release };
}

/** Resolves once the call has ended, or `count` calls wait for a lock on the server. */
async function endedOrBlocked(call: Promise<unknown>, count = 1) {
  let hasEnded = false;
  const end = () => (hasEnded = true);
  void call.then(end, end);
  const isBlocked = async () =>
    (await pool.query('SELECT FROM pg_locks WHERE NOT granted')).rows.length >= count;
  await expect.poll(async () => hasEnded || (await isBlocked()), { timeout: timeoutMs }).toBe(true);
}

test('a switch of tenants does not escape a revocation of all sessions that is under way', async () => {
  const { sessions } = stores;
  await sessions.start(ada, new SessionMeta({ organizationId: 'locked' }));
  const { setCookie } = await auth.logIn(request(), ada, new SessionMeta());

  const client = await pool.connect();
  onTestFinished(() => client.release(true));
  await client.query(
    `BEGIN; SELECT FROM iam_sessions WHERE meta ->> 'organization_id' = 'locked' FOR UPDATE`,
  );
  const revoking = sessions.revokeAllForSubject(ada, 'offboarding');
  await endedOrBlocked(revoking);
  const switching = auth.switchTenant(request(setCookie!), 'globex');
  await endedOrBlocked(switching, 2);
  await client.query('COMMIT');
  await revoking;
  expect([(await switching).refusal?.reason, await collect(sessions.describeForSubject(ada))]).toEqual([
    'unauthenticated',
    [],
  ]);
});

test('a revocation by the old handle misses a switch that has ended, and one of all sessions does not', async () => {
  const { sessions } = stores;
  const { setCookie } = await auth.logIn(request(), ada, new SessionMeta());
  const [old] = await collect(sessions.describeForSubject(ada));
  const switched = await auth.switchTenant(request(setCookie!), 'globex');
  const isLive = async () => (await auth.authenticate(request(switched.setCookie!))).principal !== null;
  await auth.logOut(request(setCookie!));
  await sessions.revokeByHandle(ada, old!.handle, 'logout');
  expect(await isLive()).toBe(true);
  await sessions.revokeAllForSubject(ada, 'offboarding');
  expect(await isLive()).toBe(false);
});

type Step = (on: Required<Stores>) => Promise<unknown>;

test.each<[string, Step, Step, Step, unknown]>([
  [
    'session',
    ({ sessions }) => sessions.start(ada, new SessionMeta()),
    ({ sessions }) => sessions.revokeAllForSubject(ada, 'offboarding'),
    ({ sessions }) => collect(sessions.describeForSubject(ada)),
    [],
  ],
  [
    'consent',
    ({ grants }) => grants.create(grant('new')),
    ({ grants }) => grants.revoke('new', ada),
    async ({ grants }) => (await grants.find('new'))?.status,
    'revoked',
  ],
  [
    'agent',
    ({ agents }) => agents.save(new AgentDescriptor({ subject: mailer, status: 'active', maxScopes: [] })),
    ({ agents }) => agents.suspend(mailer, 'a test'),
    async ({ agents }) => (await agents.find(mailer))?.status,
    'suspended',
  ],
  [
    'challenge',
    ({ challenges }) => challenges.put('key', 'value', 4e12),
    ({ challenges }) => challenges.delete('key'),
    ({ challenges }) => challenges.get('key'),
    null,
  ],
  [
    'count',
    ({ challenges }) => challenges.increment('key', 4e12),
    ({ challenges }) => challenges.delete('key'),
    ({ challenges }) => challenges.get('key'),
    null,
  ],
])(
  'a new %s whose COMMIT is delayed does not land after the call that ends it',
  async (_, create, end, read, expected) => {
    const { slow, held, release } = holding(/^COMMIT$/, 'statement');
    const creating = create(slow);
    await held;
    const ending = end(stores);
    await endedOrBlocked(ending);
    release();
    await Promise.all([creating, ending]);
    expect(await read(stores)).toEqual(expected);
  },
);

test.each([
  ['live', 200],
  ['revoked', 0],
])('the requests that wait for a %s session share the next statement', async (state, accepted) => {
  const { id } = await stores.sessions.start(ada, new SessionMeta());
  const { slow, sent, held, release } = holding(/UPDATE/, 'reply');
  const first = slow.sessions.resume(id);
  await held;
  if (state === 'revoked') await stores.sessions.revokeSession(id, 'logout');
  const waiting = Promise.all(Array.from({ length: 200 }, () => slow.sessions.resume(id)));
  release();
  expect([(await first) !== null, (await waiting).filter(Boolean).length, sent.length]).toEqual([
    true,
    accepted,
    2,
  ]);
});

test('a shared statement that timed out before it was sent is not shared with later requests', async () => {
  const { id } = await stores.sessions.start(ada, new SessionMeta());
  const small = newPool({ max: 1 });
  const { sessions } = onPostgres(small, { timeoutMs: 1000 });
  const client = await small.connect();
  expect(await outcomesOf([sessions.resume(id), sessions.resume(id)])).toEqual(['TimeoutError']);
  client.release();
  expect(await sessions.resume(id)).not.toBeNull();
});
