import { DirectoryOutcome, DirectoryUser } from 'iam-contracts/directory';
import { describe, expect, test, vi } from 'vitest';
import { refusedPaths } from '../support/refusal.js';
import { company, configOf, entry, NOW } from './company.js';

const ADA = { status: 'linked', userId: 'usr_1' };
const CONFLICT = { status: 'conflict', reason: 'email_taken_non_directory' };
const NO_ID = { directoryId: null };

test('a first login keeps the id, and a new name and email find the same user by it', async () => {
  const { store, loginAs } = await company(entry('ada'));
  expect(
    await loginAs(entry('countess', { directoryId: 'id-ada', email: 'Countess@example.test' })),
  ).toMatchObject(ADA);
  expect(store.snapshot()).toMatchObject({
    users: [{ email: 'countess@example.test', email_verified_at: NOW }],
    memberships: [{ directory_id: 'id-ada', absent_at: null }],
  });
  expect(await loginAs(entry('ada', { directoryId: 'id-new' }))).toMatchObject({
    status: 'provisioned',
    userId: 'usr_2',
  });
});

test('an email that nobody vouches for is not stored as verified', async () => {
  const { store, loginAs } = await company(entry('ada'));
  await loginAs(entry('ada', { email: 'new@example.test', emailVerified: false }), {
    config: configOf({ jit: { require_verified_email: false } }),
  });
  expect(store.snapshot().users).toMatchObject([{ email: 'new@example.test', email_verified_at: null }]);
});

test('a member of another organization too is linked, and keeps their email', async () => {
  const { store, loginAs, write } = await company(entry('ada'));
  await write((rows) =>
    rows.insertMembership({ organization_id: 'other', user_id: 'usr_1', source: 'manual', joined_at: NOW }),
  );
  expect(await loginAs(entry('ada', { email: 'new@example.test' }))).toMatchObject(ADA);
  expect(store.snapshot().users[0]!.email).toBe('ada@example.test');
});

test.each([
  ['a new email that another user has', entry('ada', { email: 'bob@example.test' })],
  ['a leaver’s email under a new id', entry('heir', { email: 'ada@example.test', groups: ['leads'] })],
  ['an id in another case', entry('ada', { directoryId: 'ID-ADA' })],
  ['no id, for a member who has one', entry('ada', NO_ID)],
])('%s is a conflict, and writes nothing', async (_, user) => {
  const { store, loginAs } = await company(entry('ada'), entry('bob'));
  const before = store.snapshot();
  expect([await loginAs(user), store.snapshot()]).toEqual([DirectoryOutcome.conflict(), before]);
});

test('a member with no id yet takes that of their next login, and no later one', async () => {
  const { store, loginAs } = await company(entry('ada', NO_ID));
  expect(store.snapshot().memberships).toStrictEqual([
    { organization_id: 'acme', user_id: 'usr_1', source: 'directory', joined_at: NOW },
  ]);
  expect([await loginAs(entry('ada')), await loginAs(entry('ada', { directoryId: 'id-new' }))]).toMatchObject(
    [ADA, CONFLICT],
  );
});

test('once a sync found a member with no id absent, an entry with an id cannot take their place', async () => {
  const { source, store, sync, loginAs } = await company(entry('ada', NO_ID), entry('bob'));
  source.removeUser('ada');
  await sync();
  expect(await loginAs(entry('ada'))).toMatchObject(CONFLICT);
  expect(await sync()).toEqual({ changed: [], absent: ['usr_1'] });
  // A source that has no ids knows its users by the email alone.
  expect(await loginAs(entry('ada', NO_ID))).toMatchObject(ADA);
  expect(store.snapshot().memberships[0]!.absent_at).toBeNull();
});

test('ids are kept for each organization, and a membership that is not the directory’s is no way in', async () => {
  const { store, loginAs } = await company(entry('ada'));
  const elsewhere = { config: configOf({ organization_id: 'other' }) };
  expect(await loginAs(entry('ada'), elsewhere)).toMatchObject(CONFLICT);
  expect(await loginAs(entry('eve', { directoryId: 'id-ada' }), elsewhere)).toMatchObject({
    status: 'provisioned',
    userId: 'usr_2',
  });
  expect(store.snapshot().users[0]!.email).toBe('ada@example.test');
});

test('of two first logins with one id and two emails, one makes the user', async () => {
  const { store, login } = await company();
  const as = (email: string) => ({
    connector: {
      authenticate: async () =>
        new DirectoryUser({ username: 'ada', email, emailVerified: true, directoryId: 'id' }),
    },
  });
  expect(
    await Promise.all([login('ada', as('a@example.test')), login('ada', as('b@example.test'))]),
  ).toMatchObject([{ status: 'provisioned' }, ADA]);
  expect(store.snapshot().users).toHaveLength(1);
});

test('a member whom the store finds under an email that is only alike is a conflict, and nothing is written', async () => {
  const { store, loginAs } = await company(entry('jose', NO_ID));
  const update = vi.fn();
  const transaction: typeof store.transaction = (email, work) =>
    store.transaction(email, (rows) =>
      work({
        ...rows,
        findUser: () => rows.findUser('jose@example.test'),
        updateMember: update,
        updateUser: update,
      }),
    );
  expect(await loginAs(entry('josé'), { store: { ...store, transaction } })).toMatchObject(CONFLICT);
  expect(update).not.toHaveBeenCalled();
});

test.each([configOf(), configOf({ organization_id: null })])(
  'a store that keeps no directory ids is refused',
  async (config) => {
    const { store, loginAs } = await company();
    await expect(
      loginAs(entry('ada', NO_ID), { config, store: { transaction: store.transaction } }),
    ).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringContaining('DirectorySyncStore'),
    });
  },
);

describe('with no organization', () => {
  const config = configOf({ organization_id: null });

  test('a new person does not get the account of one who left, and a renamed one keeps theirs', async () => {
    const { loginAs, store } = await company();
    expect((await loginAs(entry('ada'), { config })).status).toBe('provisioned');
    expect(await loginAs(entry('ada'), { config })).toMatchObject(ADA);
    for (const directoryId of ['id-new', null])
      expect((await loginAs(entry('ada', { directoryId }), { config })).status).toBe('conflict');
    expect(await loginAs(entry('ada', { email: 'king@example.test' }), { config })).toMatchObject(ADA);
    expect(store.snapshot()).toMatchObject({ users: [{ email: 'king@example.test' }], memberships: [] });
    expect((await loginAs(entry('ada', { directoryId: 'id-new' }), { config })).userId).toBe('usr_2');
    expect((await loginAs(entry('ada'), { config })).status).toBe('conflict');
  });

  test('a user who has no id yet adopts one at the next login', async () => {
    const { loginAs } = await company();
    await loginAs(entry('ada', { directoryId: null }), { config });
    expect(await loginAs(entry('ada'), { config })).toMatchObject(ADA);
    expect((await loginAs(entry('ada', { directoryId: 'id-new' }), { config })).status).toBe('conflict');
  });
});

test('a user from before the organization was set is a conflict, until they are given a membership', async () => {
  const { loginAs, write } = await company();
  await loginAs(entry('ada'), { config: configOf({ organization_id: null }) });
  expect(await loginAs(entry('ada'))).toMatchObject(CONFLICT);
  await write((rows) =>
    rows.insertMembership({ organization_id: 'acme', user_id: 'usr_1', source: 'directory', joined_at: NOW }),
  );
  expect(await loginAs(entry('ada'))).toMatchObject({ ...ADA, roles: ['clerk'] });
});

test('an outage is a denial that says so, and a wrong password is not', async () => {
  const { source, login } = await company(entry('ada'));
  const wrong = await login('ada', { password: 'wrong' });
  source.breakBackend();
  expect((await login('ada')).toJSON()).toEqual({ ...wrong.toJSON(), unavailable: true });
  expect([{ ...wrong }.unavailable, 'unavailable' in wrong.toJSON()]).toEqual([false, false]);
});

test('on the wire, only an exact true is unavailable, and only beside denied', () => {
  expect(
    DirectoryOutcome.fromJSON({ ...DirectoryOutcome.denied().toJSON(), unavailable: 'true' }).unavailable,
  ).toBe(false);
  expect(
    refusedPaths(() =>
      DirectoryOutcome.fromJSON({ ...DirectoryOutcome.linked('1').toJSON(), unavailable: true }),
    ),
  ).toEqual(['unavailable']);
});

test('a user keeps their id through JSON', () => {
  const user = new DirectoryUser({ username: 'ada', directoryId: 'id-ada', groups: ['staff'] });
  expect(DirectoryUser.fromJSON(user.toJSON())).toEqual(user);
});

test('an unset id is null, and is not written', () => {
  const user = new DirectoryUser({ username: 'ada' });
  expect([{ ...user }.directoryId, 'directory_id' in user.toJSON()]).toEqual([null, false]);
});
