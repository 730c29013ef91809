import { describe, expect, test } from 'vitest';
import { company, entry, listing, staff } from './company.js';

describe('the removal limit', () => {
  async function leaving(members: number, leavers: number, options = {}) {
    const { store, sync } = await company(...staff(members));
    // Half of them leave, and half only lose their role.
    const entries = staff(members).flatMap((one, index) =>
      index >= leavers ? one : index % 2 === 0 ? [] : { ...one, groups: [] },
    );
    const before = store.snapshot();
    expect((await sync({ ...options, source: listing(entries), dryRun: true })).changed).toHaveLength(
      leavers,
    );
    return sync({ ...options, source: listing(entries) }).then(
      () => 'done',
      (error: unknown) => (expect(store.snapshot()).toEqual(before), (error as any).code),
    );
  }

  test.each<[number, number, object]>([
    [20, 10, {}],
    [64, 12, {}],
    [64, 30, { maxRemovals: 30 }],
    [20, 0, { maxRemovals: 0 }],
  ])('of %i members lets %i go with %j, and no more', async (members, most, options) => {
    expect([await leaving(members, most, options), await leaving(members, most + 1, options)]).toEqual([
      'done',
      'limit_exceeded',
    ]);
  });

  test('counts a member with no role who is newly absent, and not one who was absent before', async () => {
    const { source, sync } = await company(entry('ada'), entry('bob', { groups: [] }));
    source.removeUser('bob');
    await expect(sync({ maxRemovals: 0 })).rejects.toThrow(
      'at most 0 members to lose a role or be absent, got 1',
    );
    await sync();
    expect((await sync({ maxRemovals: 0 })).absent).toEqual(['usr_2']);
  });

  test('by default refuses a listing that matches no member, unless there is none', async () => {
    const { sync } = await company(entry('ada'));
    for (const entries of [[], [entry('eve')]])
      await expect(sync({ source: listing(entries) })).rejects.toMatchObject({ code: 'limit_exceeded' });
    expect((await sync({ source: listing([]), maxRemovals: Infinity })).absent).toEqual(['usr_1']);
    expect(await (await company()).sync()).toEqual({ changed: [], absent: [] });
  });

  test('counts only the 100 present members, and not the 400 who left long ago', async () => {
    const { store, sync } = await company(...staff(500));
    await sync({ source: listing(staff(100)), maxRemovals: Infinity });
    const before = store.snapshot();
    for (const listed of [1, 79])
      await expect(sync({ source: listing(staff(listed)) })).rejects.toMatchObject({
        code: 'limit_exceeded',
        reason: 'too_many_removals',
      });
    expect(store.snapshot()).toEqual(before);
    expect((await sync({ source: listing(staff(80)) })).changed).toHaveLength(20);
  });

  test('by default refuses a listing that matches only former staff, unless nobody else is left', async () => {
    const { sync } = await company(entry('ada'), entry('bob'));
    await sync({ source: listing([entry('ada')]) });
    await expect(sync({ source: listing([entry('bob')]) })).rejects.toMatchObject({
      reason: 'too_many_removals',
    });
    await sync({ source: listing([]), maxRemovals: 1 });
    expect((await sync({ source: listing([]) })).absent).toEqual(['usr_1', 'usr_2']);
  });
});
