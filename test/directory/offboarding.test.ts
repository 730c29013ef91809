// How a sync ends sessions, and what it does when a write fails.
import { SessionMeta, SubjectRef } from 'iam-contracts';
import type { DirectorySyncNotice, DirectorySyncStore, SyncDirectoryOptions } from 'iam-contracts/directory';
import { MemorySessionRegistry } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { company, configOf, listing, NOW, staff } from './company.js';

const DOWN = new Error('down');
const ids = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, index) => `usr_${from + index}`);

/** `count` members, of whom only the first is still listed. */
async function afterLayoffs(count: number) {
  const parts = await company(...staff(count));
  const sessions = new MemorySessionRegistry();
  const notices: DirectorySyncNotice[] = [];
  return {
    ...parts,
    sessions,
    sync: (options: Partial<SyncDirectoryOptions> = {}) =>
      parts.sync({
        source: listing(staff(1)),
        sessions,
        maxRemovals: Infinity,
        onNotice: (notice) => notice.code === 'write_failed' && notices.push(notice),
        ...options,
      }),
    notices,
    logIn: async (userId: string, ...organizations: (string | null)[]) => {
      for (const organizationId of organizations)
        await sessions.start(new SubjectRef('user', userId), new SessionMeta({ organizationId }));
    },
    /** The organization of each live session. */
    sessionsOf: async (userId: string) => {
      const found = [];
      for await (const { meta } of sessions.describeForSubject(new SubjectRef('user', userId)))
        found.push(meta.organizationId);
      return found;
    },
    /** The store, in which every transaction of some members fails. */
    failingFor: (isHit: (number: number) => boolean): DirectorySyncStore => ({
      ...parts.store,
      transaction: (email, work) =>
        isHit(Number(/\d+/.exec(email)) + 1) ? Promise.reject(DOWN) : parts.store.transaction(email, work),
    }),
    marked: () =>
      parts.store.snapshot().memberships.flatMap((row) => (row.absent_at === NOW ? row.user_id : [])),
  };
}

test('a member who has left loses every session on each run, but none in a dry run or above the limit', async () => {
  const { sync, logIn, sessionsOf } = await afterLayoffs(2);
  await logIn('usr_1', 'acme');
  await logIn('usr_2', 'acme', null, 'globex');
  await sync({ dryRun: true });
  await expect(sync({ maxRemovals: 0 })).rejects.toMatchObject({ reason: 'too_many_removals' });
  expect(await sessionsOf('usr_2')).toHaveLength(3);
  for (const night of [1, 2]) {
    await sync();
    expect([night, await sessionsOf('usr_1'), await sessionsOf('usr_2')]).toEqual([night, ['acme'], []]);
    await logIn('usr_2', 'acme', null, 'globex');
  }
});

test('someone who left one organization keeps their sessions in another, and later those with none', async () => {
  const { store, write, sync, logIn, sessionsOf, rolesOf } = await afterLayoffs(2);
  const membership = { ...store.snapshot().memberships[1]!, organization_id: 'globex', source: 'manual' };
  await write((rows) => rows.insertMembership(membership));
  await logIn('usr_2', 'acme', null, 'globex');
  await sync();
  expect([await sessionsOf('usr_2'), rolesOf('usr_2')]).toEqual([['globex'], []]);
  await logIn('usr_2', 'acme', null);
  await sync();
  expect(await sessionsOf('usr_2')).toEqual(['globex', null]);
});

test('former staff with no live session cost no transaction', async () => {
  const { store, sync } = await afterLayoffs(5);
  await sync();
  const transaction = vi.spyOn(store, 'transaction');
  expect([(await sync()).absent, transaction.mock.calls]).toEqual([ids(2, 5), []]);
});

test('when the write for one of five fails each night, only that one keeps their roles, and all are logged out', async () => {
  const { sync, failingFor, logIn, sessionsOf, rolesOf, notices, marked } = await afterLayoffs(6);
  for (const night of [1, 2]) {
    for (const id of ids(2, 6)) await logIn(id, 'acme');
    await logIn('usr_4', null, 'globex');
    await expect(sync({ store: failingFor((number) => number === 4) })).rejects.toBe(DOWN);
    expect(ids(2, 6).map(rolesOf)).toEqual([[], [], ['clerk'], [], []]);
    // Only the store could say that the user does not work at Globex.
    expect((await Promise.all(ids(2, 6).map(sessionsOf))).flat()).toEqual(Array(night).fill('globex'));
    expect(notices.splice(0)).toEqual([{ code: 'write_failed', userId: 'usr_4', error: DOWN }]);
  }
  await sync();
  expect([marked(), await sessionsOf('usr_4')]).toEqual([ids(2, 6), []]);
});

test('the sync gives up after 20 failures in a row, and by then has ended every session', async () => {
  const { sync, failingFor, logIn, sessionsOf, notices, marked } = await afterLayoffs(60);
  await logIn('usr_60', null);
  await expect(sync({ store: failingFor((number) => number !== 21 && number !== 42) })).rejects.toBe(DOWN);
  expect([marked(), notices.length, await sessionsOf('usr_60')]).toEqual([['usr_21'], 19 + 20, []]);
});

test('a session that cannot be ended leaves the member without roles, and not yet marked absent', async () => {
  const { sync, sessions, logIn, sessionsOf, rolesOf, notices, marked } = await afterLayoffs(3);
  await logIn('usr_2', null, 'acme');
  vi.spyOn(sessions, 'revokeByHandle').mockRejectedValueOnce(DOWN);
  await expect(sync()).rejects.toBe(DOWN);
  expect([rolesOf('usr_2'), await sessionsOf('usr_2'), marked()]).toEqual([[], [null], ['usr_3']]);
  expect(notices).toEqual([{ code: 'write_failed', userId: 'usr_2', error: DOWN }]);
  await sync();
  expect([await sessionsOf('usr_2'), marked()]).toEqual([[], ['usr_2', 'usr_3']]);
});

test('an outage of the session store stops no role from being revoked', async () => {
  const { sync, sessions, rolesOf, notices, marked } = await afterLayoffs(30);
  sessions.breakBackend();
  await expect(sync()).rejects.toThrow('the session store is down');
  expect([ids(2, 30).flatMap(rolesOf), marked(), notices.length]).toEqual([[], [], 20]);
});

test('failures for former staff do not keep a member who has just left logged in', async () => {
  const { sync, failingFor, logIn, sessionsOf } = await afterLayoffs(30);
  await sync({ source: listing([...staff(1), ...staff(30).slice(-1)]) });
  for (const id of ids(2, 30)) await logIn(id, null);
  await expect(sync({ store: failingFor((number) => number < 30) })).rejects.toBe(DOWN);
  expect(await sessionsOf('usr_30')).toEqual([]);
});

test('a store may run each transaction twice', async () => {
  const { store, sync, login, rolesOf } = await afterLayoffs(2);
  const transaction: DirectorySyncStore['transaction'] = async (email, work) => {
    await store.transaction(email, (rows) => work(rows).then(() => Promise.reject(DOWN))).catch(() => null);
    return store.transaction(email, work);
  };
  const options = { store: { ...store, transaction }, config: configOf({ group_map: { staff: 'lead' } }) };
  expect((await sync(options)).changed).toHaveLength(2);
  expect([(await login('u1', options)).status, rolesOf('usr_2')]).toEqual(['linked', ['lead']]);
});

test('an outage of the directory store spares no session in this organization, whatever others there are', async () => {
  const { sync, failingFor, logIn, sessionsOf } = await afterLayoffs(26);
  for (const id of ids(2, 26)) await logIn(id, 'acme', 'globex');
  await expect(sync({ store: failingFor(() => true) })).rejects.toBe(DOWN);
  expect(await Promise.all(ids(2, 26).map(sessionsOf))).toEqual(Array(25).fill(['globex']));
});

test('grants that fail each night do not keep a later member from being offboarded', async () => {
  const { sync, failingFor, rolesOf } = await afterLayoffs(21);
  const config = configOf({ group_map: { staff: ['clerk', 'lead'] } });
  await expect(
    sync({ source: listing(staff(20)), config, store: failingFor((number) => number <= 20) }),
  ).rejects.toBe(DOWN);
  expect(rolesOf('usr_21')).toEqual([]);
});

test('a failure for one session, or at the end of their list, spares none of the others', async () => {
  const { sync, sessions, logIn, sessionsOf } = await afterLayoffs(2);
  await logIn('usr_2', 'acme', 'globex', null);
  vi.spyOn(sessions, 'revokeByHandle').mockRejectedValueOnce(DOWN);
  await expect(sync()).rejects.toBe(DOWN);
  expect(await sessionsOf('usr_2')).toEqual(['acme']);
  async function* describeForSubject(subject: SubjectRef) {
    yield* sessions.describeForSubject(subject);
    throw DOWN;
  }
  await expect(sync({ sessions: { ...sessions, describeForSubject } })).rejects.toBe(DOWN);
  expect(await sessionsOf('usr_2')).toEqual([]);
});

test('twenty former staff whose sessions cannot be listed do not come before a member who has just left', async () => {
  const { sync, logIn, sessions, sessionsOf } = await afterLayoffs(22);
  await sync({ source: listing([...staff(1), ...staff(22).slice(-1)]) });
  await logIn('usr_22', 'acme');
  const describeForSubject = (subject: SubjectRef) => {
    if (subject.id !== 'usr_22') throw DOWN;
    return sessions.describeForSubject(subject);
  };
  await expect(sync({ sessions: { ...sessions, describeForSubject } })).rejects.toBe(DOWN);
  expect(await sessionsOf('usr_22')).toEqual([]);
});

test('a member whose session in another organization cannot be ended is not yet marked absent', async () => {
  const { sync, logIn, sessions, marked } = await afterLayoffs(2);
  await logIn('usr_2', 'globex');
  const revokeByHandle = vi.fn(() => Promise.reject(DOWN));
  await expect(sync({ sessions: { ...sessions, revokeByHandle } })).rejects.toBe(DOWN);
  expect([marked(), revokeByHandle.mock.calls]).toEqual([
    [],
    [[new SubjectRef('user', 'usr_2'), expect.any(String), 'directory_sync_removed']],
  ]);
});
