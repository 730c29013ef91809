import { describe, expect, test, vi } from 'vitest';
import { isDeeplyFrozen } from '../support/refusal.js';
import { company, configOf, entry, listing, NOW } from './company.js';

const NO_ID = { directoryId: null };
const NOTHING = { changed: [], absent: [] };

test('a mover gets the roles of a login, a leaver loses the directory’s, and nobody is created', async () => {
  const { source, store, sync, rolesOf, write } = await company(
    entry('ada'),
    entry('bob', { groups: ['staff', 'leads'] }),
    entry('eve'),
  );
  const [template] = store.snapshot().grants;
  await write((rows) =>
    rows.insertGrants([{ ...template!, subject_id: 'usr_2', privilege_key: 'auditor', source: 'manual' }]),
  );
  source.setUser(entry('ada', { groups: ['leads'] }));
  source.removeUser('bob');
  source.setUser(entry('newcomer'));

  const before = store.snapshot();
  const expected = {
    changed: [
      { userId: 'usr_1', added: ['lead'], revoked: ['clerk'] },
      { userId: 'usr_2', added: [], revoked: ['clerk', 'lead'] },
    ],
    absent: ['usr_2'],
  };
  expect([await sync({ dryRun: true }), store.snapshot()]).toEqual([expected, before]);
  const result = await sync();
  expect([result, isDeeplyFrozen(result)]).toEqual([expected, true]);
  expect(['usr_1', 'usr_2', 'usr_3'].map(rolesOf)).toEqual([['lead'], ['auditor'], ['clerk']]);
  expect(store.snapshot()).toMatchObject({
    users: before.users,
    memberships: [{ absent_at: null }, { absent_at: NOW }, { absent_at: null }],
  });
});

test('an absent member is reported until they come back, and a transaction is opened only for a change', async () => {
  const { source, store, sync } = await company(entry('ada'), entry('bob', { groups: [] }));
  const transaction = vi.spyOn(store, 'transaction');
  expect(await sync()).toEqual(NOTHING);
  source.removeUser('bob');
  expect([await sync(), await sync()]).toEqual(Array(2).fill({ changed: [], absent: ['usr_2'] }));
  expect(transaction).toHaveBeenCalledOnce();
  source.setUser(entry('bob'));
  expect(await sync()).toEqual({ changed: [{ userId: 'usr_2', added: ['clerk'], revoked: [] }], absent: [] });
  expect(store.snapshot().memberships[1]!.absent_at).toBeNull();
});

test('a member is followed through a rename by their id, and one with none is given theirs', async () => {
  const { source, store, sync } = await company(entry('ada'), entry('bob', NO_ID));
  source.setUser(entry('countess', { directoryId: 'id-ada', groups: ['staff', 'leads'] }));
  source.setUser(entry('bob', { email: ' BOB@example.test' }));
  const expected = { changed: [{ userId: 'usr_1', added: ['lead'], revoked: [] }], absent: [] };
  expect([await sync({ dryRun: true }), await sync()]).toEqual([expected, expected]);
  expect(store.snapshot().memberships.map((row) => row.directory_id)).toEqual(['id-ada', 'id-bob']);
});

test('the heir to a leaver’s email keeps none of the leaver’s roles alive', async () => {
  const { sync, rolesOf } = await company(entry('ada'), entry('bob', NO_ID), entry('eve'));
  const heirs = [
    entry('heir', { email: 'ada@example.test' }),
    entry('eve', { email: 'bob@example.test', groups: ['staff', 'leads'] }),
  ];
  expect((await sync({ source: listing(heirs) })).absent).toEqual(['usr_1', 'usr_2']);
  // Eve's new email is still Bob's, so her login would be a conflict.
  expect(['usr_1', 'usr_2', 'usr_3'].map(rolesOf)).toEqual([[], [], ['clerk']]);
});

describe('a member gains nothing, takes no id, and keeps only what the listing still gives', () => {
  const both = { groups: ['staff', 'leads'] };
  test.each<[string, object, ReturnType<typeof entry>[], string[], object?]>([
    ['when the policy turns them away', NO_ID, [entry('ada', { ...both, emailVerified: false })], ['clerk']],
    [
      'when approval is required',
      {},
      [entry('ada', { groups: ['leads'] })],
      [],
      { jit: { approval_required: true } },
    ],
    ['when their entry has no email', {}, [entry('ada', { ...both, email: null })], ['clerk']],
    [
      'when two entries have their email',
      NO_ID,
      [entry('ada', both), entry('twin', { ...both, email: 'ada@example.test' })],
      ['clerk'],
    ],
    [
      'when two entries have their id',
      {},
      [entry('ada', both), entry('twin', { groups: ['leads'], directoryId: 'id-ada' })],
      [],
    ],
    [
      'when another entry has the id of theirs',
      NO_ID,
      [entry('ada', both), entry('twin', { directoryId: 'id-ada' })],
      ['clerk'],
    ],
  ])('%s', async (_, was, entries, roles, config) => {
    const { store, sync, rolesOf } = await company(entry('ada', was));
    const { memberships } = store.snapshot();
    const options = { source: listing(entries), config: configOf(config) };
    const dry = await sync({ ...options, dryRun: true });
    expect([await sync(options), dry.absent, rolesOf('usr_1'), store.snapshot().memberships]).toEqual([
      dry,
      [],
      roles,
      memberships,
    ]);
  });
});

describe('a login during the listing makes it stale, and it grants nothing', () => {
  test.each<[string, object, object, string[]]>([
    ['their roles', {}, { groups: [] }, []],
    ['one of their roles for another', {}, { groups: ['leads'] }, ['lead']],
    ['their email', {}, { email: 'new@example.test' }, ['clerk']],
    ['their id', NO_ID, {}, ['clerk']],
  ])('when it changed %s', async (_, was, now, roles) => {
    const { sync, loginAs, rolesOf } = await company(entry('ada', was));
    const source = listing([entry('ada', { groups: ['staff', 'leads'] })], () => loginAs(entry('ada', now)));
    expect([await sync({ source }), rolesOf('usr_1')]).toEqual([NOTHING, roles]);
  });

  test('when it gave the entry’s id to a new user', async () => {
    const { store, sync, loginAs, rolesOf } = await company(entry('ada', NO_ID));
    await sync({
      source: listing([entry('ada', { groups: ['staff', 'leads'] })], () =>
        loginAs(entry('ada', { email: 'new@example.test' })),
      ),
    });
    expect([rolesOf('usr_1'), store.snapshot().memberships.map((row) => row.directory_id)]).toEqual([
      ['clerk'],
      [undefined, 'id-ada'],
    ]);
  });

  test('when it found them no longer absent', async () => {
    const { sync, loginAs, rolesOf } = await company(entry('ada', { groups: [] }), entry('bob'));
    await sync({ source: listing([entry('bob')]) });
    const source = listing([entry('ada'), entry('bob')], () => loginAs(entry('ada', { groups: [] })));
    expect([await sync({ source }), rolesOf('usr_1')]).toEqual([NOTHING, []]);
  });

  test('but a leaver loses what that login gave, too', async () => {
    const { sync, loginAs, rolesOf } = await company(entry('ada'), entry('bob'));
    await sync({ source: listing([entry('bob')], () => loginAs(entry('ada', { groups: ['leads'] }))) });
    expect(rolesOf('usr_1')).toEqual([]);
  });
});

test('a read that fails, even at its end, writes nothing', async () => {
  const { source, store, sync } = await company(entry('ada'), entry('bob'));
  const before = store.snapshot();
  source.setUser(entry('ada', { groups: ['leads'] }));
  const failing = (items: () => AsyncIterable<any>, last: () => unknown) =>
    async function* () {
      yield* items();
      yield last();
    };
  const down = () => expect.fail('down');
  await expect(sync({ source: { list: failing(source.list, down) as any } })).rejects.toThrow('down');
  await expect(
    sync({ store: { ...store, listMembers: failing(() => store.listMembers('acme'), down) as any } }),
  ).rejects.toThrow('down');
  await expect(sync({ source: { list: failing(source.list, () => entry('eve')) as any } })).rejects.toThrow(
    'source.2: expected a DirectoryUser',
  );
  expect(store.snapshot()).toEqual(before);
});

test.each<[string, unknown, string]>([
  ['config', configOf({ organization_id: null }), 'config.organization_id: expected an organization'],
  ['store', { transaction: () => null }, 'store: expected a DirectorySyncStore'],
  ['source', { find: () => null }, 'source: expected an object with the function list'],
  ['dryRun', 'true', 'dryRun: expected true or false'],
  ['maxRemovals', 0.2, 'maxRemovals: expected an integer'],
  ['sessions', { revokeAllForSubject: () => null }, 'sessions: expected an object with the function'],
  ['onNotice', 'log', 'onNotice: expected a function'],
  ['dry_run', true, 'dry_run: expected one of the keys'],
])('a bad %s rejects', async (key, value, message) => {
  await expect((await company(entry('ada'))).sync({ [key]: value })).rejects.toThrow(message);
});
