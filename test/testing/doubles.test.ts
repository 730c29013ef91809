import { DecisionQuery, FeatureContext, SessionMeta, SubjectRef } from 'iam-contracts';
import * as testing from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { refusedPaths } from '../support/refusal.js';

const ada = new SubjectRef('user', 7);

test.each(Object.entries(testing).filter(([name]) => name.startsWith('Memory')))(
  '%s refuses a mistyped seed',
  (_, Double: any) => {
    expect(refusedPaths(() => new Double({ tyop: [] }))).toEqual(['tyop']);
  },
);

test('a policy is checked in every rule', () => {
  const policy: any = {
    grants: [{ subject: '7', permission: 'p', organization: 'acme' }],
    relations: [{ subject: 'user:7', relation: 'editor' }],
    requiredAal: { p: 'AAL2' },
  };
  expect(refusedPaths(() => new testing.MemoryAuthorizationEngine(policy))).toEqual([
    'grants.0.subject',
    'grants.0.organization',
    'relations.0.resource',
    'requiredAal.p',
  ]);
});

test('a mistake in a test is an error, never a silent no-op', async () => {
  const seeds = [
    () => new testing.MemoryAuthorizationEngine({ roleGrants: [{ subject: 'user:7', role: 'clerk' }] }),
    () => new testing.MemoryDirectoryStore({ users: [{ id: '1' } as any] }),
  ];
  expect(seeds.flatMap(refusedPaths)).toEqual(['roleGrants.0.role', 'users.0.email']);
  const sessions = new testing.MemorySessionRegistry();
  await expect(
    sessions.revokeSession((await sessions.start(ada, new SessionMeta())) as any, 'logout'),
  ).rejects.toThrow('sessionId: expected a string');
});

test('the engine says which rule decided', async () => {
  const engine = new testing.MemoryAuthorizationEngine({
    roles: { clerk: ['p'] },
    roleGrants: [{ subject: 'user:7', role: 'clerk' }],
  });
  expect((await engine.check(new DecisionQuery({ subject: ada, permission: 'p' }))).matched).toEqual([
    { type: 'role', key: 'clerk' },
  ]);
});

test('with no seed, features are off, a gate is shut, and sessions follow the system clock', async () => {
  const context = new FeatureContext({ feature: 'pim' });
  expect(await new testing.MemoryFeatureScope().isEnabled(context)).toBe(false);
  expect(
    await new testing.MemoryFeatureScope({ features: { pim: { permission: 'p' } } }).isPermitted(
      context,
      ada,
    ),
  ).toBe(false);
  const sessions = new testing.MemorySessionRegistry();
  expect(await sessions.active((await sessions.start(ada, new SessionMeta())).id)).toBe(true);
});

test('the clock moves only forward, and only when told to', () => {
  const clock = new testing.ManualClock(5);
  clock.advance(10);
  expect([
    clock.now(),
    ...refusedPaths(() => clock.advance(-1)),
    ...refusedPaths(() => new testing.ManualClock(NaN)),
  ]).toEqual([15, 'milliseconds', 'start']);
});

test('a store shares no row with its seed or its snapshots, and gives no id twice', async () => {
  const user = { id: 'usr_2', email: 'ada@example.test' };
  const store = new testing.MemoryDirectoryStore({ users: [user] });
  Object.assign(user, { id: 'changed' });
  Object.assign(store.snapshot().users[0]!, { id: 'changed' });
  await store.transaction('b', (transaction) =>
    transaction.insertUser({ email: 'b', name: null, email_verified_at: null }),
  );
  expect(store.snapshot().users.map(({ id }) => id)).toEqual(['usr_2', 'usr_3']);
  expect(
    refusedPaths(() => new testing.MemoryDirectoryStore({ users: [user, { ...user, id: 'other' }] })),
  ).toEqual(['users']);
});

test('a directory user can change groups', async () => {
  const source = new testing.MemoryDirectorySource({
    users: [{ username: 'ada', password: 'pw', groups: ['staff'] }],
  });
  source.setUser({ username: 'ada', password: 'pw' });
  expect(await source.authenticate('ada', 'pw')).toMatchObject({ groups: [], emailVerified: true });
});
