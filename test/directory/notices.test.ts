import type { DirectorySyncNotice } from 'iam-contracts/directory';
import type { DirectoryUserSeed } from 'iam-contracts/testing';
import { expect, test } from 'vitest';
import { company, configOf, entry, listing, NOW } from './company.js';

const NO_ID = { directoryId: null };

/** The notices of a sync, which a dry run must report too. */
async function noticesOf(members: DirectoryUserSeed[], listed: DirectoryUserSeed[], config: object = {}) {
  const { sync } = await company(...members);
  const runs: DirectorySyncNotice[][] = [];
  for (const dryRun of [true, false]) {
    const notices: DirectorySyncNotice[] = [];
    await sync({
      source: listing(listed),
      config: configOf({ group_map: { staff: 'clerk' }, ...config }),
      maxRemovals: Infinity,
      dryRun,
      onNotice: (notice) => notices.push(notice),
    });
    runs.push(notices);
  }
  expect(runs[0]).toStrictEqual(runs[1]);
  return runs[0]!;
}

test('an ordinary night has no notice: a move, a rename, a newcomer and someone who left', async () => {
  const listed = [entry('ada', { groups: [] }), entry('bob', { email: 'robert@example.test' }), entry('new')];
  expect(await noticesOf([entry('ada'), entry('bob'), entry('eve')], listed)).toEqual([]);
});

test('a key of group_map that no listed group matches is reported as it is written', async () => {
  const groups = ['CN=Caf\u00e9,DC=example', 'CN=Night Shift,DC=example', 'Sales'];
  const matched = ['café', 'cn=night shift, dc=example', 'SALES', 'sales '];
  const unmatched = ['Slaes', 'Cafe\u0301', 'Night\u00a0Shift', 'CN=Sales,DC=example'];
  const group_map = Object.fromEntries([...matched, ...unmatched].map((key) => [key, []]));
  expect(await noticesOf([], [entry('new', { groups })], { group_map })).toEqual(
    unmatched.map((key) => ({ code: 'unmatched_group', key })),
  );
  expect(await noticesOf([], [], { group_map, jit: { group_mapping: false } })).toEqual([]);
});

test.each<[string, DirectoryUserSeed[], DirectoryUserSeed[], DirectorySyncNotice[]]>([
  [
    'a member with no id, whose entry has lost its email',
    [entry('ada', NO_ID)],
    [entry('ada', { email: null })],
    [{ code: 'entry_without_email', username: 'ada' }],
  ],
  [
    'two members who swap emails',
    [entry('ada'), entry('bob')],
    [entry('ada', { email: 'bob@example.test' }), entry('bob', { email: 'ada@example.test' })],
    [
      { code: 'conflict', userId: 'usr_1' },
      { code: 'conflict', userId: 'usr_2' },
    ],
  ],
  [
    'the next owner of a member’s email',
    [entry('ada')],
    [entry('heir', { email: 'ada@example.test' })],
    [{ code: 'conflict', userId: 'usr_1' }],
  ],
  [
    'a member who is in two conflicts',
    [entry('ada'), entry('bob')],
    [entry('ada', { email: 'bob@example.test' }), entry('heir', { email: 'ada@example.test' })],
    [{ code: 'conflict', userId: 'usr_1' }],
  ],
  [
    'a member whom the policy turns away',
    [entry('ada')],
    [entry('ada', { emailVerified: false })],
    [{ code: 'pending', userId: 'usr_1', reason: 'jit_requires_verified_email' }],
  ],
  [
    'two entries that could be one member',
    [entry('ada', NO_ID)],
    [entry('ada'), entry('twin', { email: 'ada@example.test' })],
    [{ code: 'ambiguous', userId: 'usr_1' }],
  ],
])('%s is reported', async (_, members, listed, expected) => {
  expect(await noticesOf(members, listed)).toStrictEqual(expected);
});

test('a new email that belongs to a user who is no member is a conflict, though no role changes', async () => {
  const { sync, write } = await company(entry('ada'));
  await write((rows) => rows.insertUser({ email: 'root@example.test', name: null, email_verified_at: NOW }));
  const notices: unknown[] = [];
  const source = listing([entry('ada', { email: 'root@example.test' })]);
  await sync({ source, onNotice: (notice) => notices.push(notice) });
  expect(notices).toContainEqual({ code: 'conflict', userId: 'usr_1' });
});

test('notices come even above the removal limit, and a callback that fails changes nothing', async () => {
  const { sync } = await company(entry('ada'));
  const codes: string[] = [];
  await expect(sync({ source: listing([]), onNotice: ({ code }) => codes.push(code) })).rejects.toThrow();
  expect(codes).toEqual(['unmatched_group', 'unmatched_group']);
  for (const onNotice of [() => expect.fail(), async () => expect.fail(), () => new Promise(() => null)])
    expect(await sync({ onNotice })).toEqual({ changed: [], absent: [] });
});

test('a look-up that is made only for a notice does not make the sync reject', async () => {
  const { store, sync } = await company(entry('ada'));
  const codes: string[] = [];
  const result = await sync({
    source: listing([entry('ada', { email: 'countess@example.test' })]),
    store: { ...store, transaction: () => Promise.reject(new Error('down')) },
    onNotice: ({ code }) => codes.push(code),
  });
  expect([result, codes.at(-1)]).toEqual([{ changed: [], absent: [] }, 'write_failed']);
});

test('a look-up that is made only for a notice writes nothing, even if the member has changed meanwhile', async () => {
  const { sync, store, loginAs } = await company(entry('ada'));
  let before: unknown;
  const promote = async () => {
    await loginAs(entry('ada', { groups: ['staff', 'leads'] }));
    before = store.snapshot();
  };
  await sync({
    source: listing([entry('ada', { email: 'new@example.test' })], promote),
    onNotice: () => null,
  });
  expect(store.snapshot()).toEqual(before);
});
