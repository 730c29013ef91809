// Where a sync cannot be sure who a member is.
import { DirectoryUser, type DirectorySyncStore } from 'iam-contracts/directory';
import { expect, test, vi } from 'vitest';
import { company, entry, listing, NOW } from './company.js';

const NO_ID = { directoryId: null };
const LEAD = { groups: ['staff', 'leads'] };

/** A store's `transaction`, which notes each member that is used in it. */
function watched(store: DirectorySyncStore) {
  const called: string[] = [];
  const get = (target: any, name: string) => (called.push(name), target[name]);
  const transaction: DirectorySyncStore['transaction'] = (email, work) =>
    store.transaction(email, (real) => work(new Proxy({ ...real }, { get })));
  return { transaction, called };
}

test('an absent member stays so while their entry would be turned away', async () => {
  const { source, store, sync } = await company(entry('ada'), entry('bob'));
  source.removeUser('ada');
  await sync();
  source.setUser(entry('ada', { emailVerified: false }));
  await sync();
  expect(store.snapshot().memberships[0]!.absent_at).toBe(NOW);
});

test('of members whose stored emails differ only in case, one gains a role only by their id', async () => {
  for (const [ada, added] of [
    [NO_ID, []],
    [{}, ['lead']],
  ] as const) {
    const { source, store, sync, rolesOf } = await company(entry('ada', ada));
    async function* listMembers(organizationId: string) {
      for await (const member of store.listMembers(organizationId)) {
        yield member;
        yield { ...member, user_id: 'twin', email: member.email.toUpperCase(), directory_id: null };
      }
    }
    source.setUser(entry('ada', { ...ada, ...LEAD }));
    await sync({ store: { ...store, listMembers } });
    expect(rolesOf('usr_1')).toEqual(['clerk', ...added]);
  }
});

test('a member who was removed since the first read is left alone', async () => {
  const { store, sync } = await company(entry('ada'));
  async function* listMembers(organizationId: string) {
    for await (const member of store.listMembers(organizationId)) {
      yield member;
      yield { ...member, user_id: 'gone', email: 'gone@example.test', directory_id: 'id-gone' };
    }
  }
  const { transaction, called } = watched(store);
  const { changed } = await sync({ store: { ...store, listMembers, transaction } });
  expect([changed, called]).toEqual([[], ['lockMember']]);
});

test('neither a login nor a sync asks the store who has an id that is missing', async () => {
  const { source, store, login, sync, rolesOf } = await company(entry('ada', NO_ID));
  const { transaction, called } = watched(store);
  await login('ada', { store: { ...store, transaction } });
  source.setUser(entry('ada', { ...NO_ID, ...LEAD }));
  await sync({ store: { ...store, transaction } });
  expect(rolesOf('usr_1')).toEqual(['clerk', 'lead']);
  expect(called.filter((name) => name.startsWith('lock'))).toEqual(['lockMember', 'lockMember']);
});

test('a dry run asks the store only whether a new email is another user’s', async () => {
  const { source, store, sync } = await company(entry('ada'), entry('bob'));
  const transaction = vi.spyOn(store, 'transaction');
  source.setUser(entry('ada', LEAD));
  expect((await sync({ dryRun: true })).changed).toHaveLength(1);
  expect(transaction).not.toHaveBeenCalled();
  source.setUser(entry('ada', { ...LEAD, email: 'bob@example.test' }));
  expect((await sync({ dryRun: true })).changed).toEqual([]);
});

test('a member with no id yet, whose entry has several addresses, is reported and stays', async () => {
  const ada = entry('ada', { directoryId: null });
  const { sync, loginAs, rolesOf } = await company(ada, entry('bob', { directoryId: null }));
  const source = listing([
    entry('ada', { email: null, possibleEmails: ['ADA@example.test', 'king@example.test'] }),
  ]);
  const notices: object[] = [];
  expect((await sync({ source, onNotice: (notice) => notices.push(notice) })).absent).toEqual(['usr_2']);
  expect(notices).toContainEqual({ code: 'pending', userId: 'usr_1', reason: 'jit_requires_email' });
  expect([rolesOf('usr_1'), (await loginAs(entry('ada'))).status]).toEqual([['clerk'], 'linked']);
});

test('a role that came and went during the listing is not granted again', async () => {
  const { sync, loginAs, rolesOf } = await company(entry('ada'));
  const promoted = entry('ada', { groups: ['staff', 'leads'] });
  const source = listing([promoted], async () => [await loginAs(promoted), await loginAs(entry('ada'))]);
  expect([(await sync({ source })).changed, rolesOf('usr_1')]).toEqual([[], ['clerk']]);
});

test('a sync must be told whether to end sessions', async () => {
  const { sync } = await company(entry('ada'));
  await expect(sync({ sessions: undefined as any })).rejects.toThrow(
    'sessions: expected the session store, or null',
  );
});

test('a user’s JSON has possible_emails only when there are some, and undefined groups throw', () => {
  const jsonOf = (options: object) => new DirectoryUser({ username: 'ada', ...options }).toJSON();
  expect([jsonOf({ possibleEmails: ['a'] }).possible_emails, 'possible_emails' in jsonOf({})]).toEqual([
    ['a'],
    false,
  ]);
  expect(() => jsonOf({ groups: undefined })).toThrow('groups: expected a value');
});

test.each([
  ['revocations', { revocations: undefined }],
  ['roles', { roles: null }],
])('a store that lists a member without their %s is refused', async (column, columns) => {
  const { sync, store } = await company(entry('ada'));
  async function* listMembers(organizationId: string) {
    for await (const member of store.listMembers(organizationId)) yield { ...member, ...columns } as any;
  }
  await expect(sync({ store: { ...store, listMembers } })).rejects.toThrow(
    `store.listMembers.0.${column}: expected`,
  );
});
