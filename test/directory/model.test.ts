import fc from 'fast-check';
import type { DirectorySyncStore } from 'iam-contracts/directory';
import { expect, test } from 'vitest';
import { company, entry } from './company.js';

const ROLES: Record<string, string> = { staff: 'clerk', leads: 'lead' };
const [slot, address] = [
  fc.nat(2),
  fc.constantFrom('a', 'b', 'c', 'd').map((name) => `${name}@example.test`),
];
const groups = fc.subarray(Object.keys(ROLES));
const change = fc.oneof(
  fc.record({ move: slot, groups }),
  fc.record({ rename: slot, address }),
  fc.record({ leave: slot }),
  fc.record({ hire: slot, address, groups }),
);
const steps = fc.oneof(
  { weight: 3, arbitrary: change },
  { weight: 3, arbitrary: fc.record({ login: slot, isDown: fc.nat(5).map((odds) => odds === 0) }) },
  {
    weight: 2,
    arbitrary: fc.record({
      sync: fc.constantFrom('whole', 'whole', 'source fails', 'store fails'),
      failAt: fc.nat(12),
    }),
  },
);

/** A store whose statement number `failAt` rejects. */
function failingAt(store: DirectorySyncStore, failAt: number): DirectorySyncStore {
  let calls = 0;
  const get =
    (target: any, name: string) =>
    async (...args: unknown[]) =>
      calls++ === failAt ? expect.fail('down') : target[name](...args);
  return {
    ...store,
    transaction: (email, work) => store.transaction(email, (rows) => work(new Proxy(rows, { get }))),
  };
}

test('no sequence of logins, syncs, renames, recycled emails and failures gives a person another’s account, or a role of no group of theirs', async () => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.array(steps, { maxLength: 40, size: 'max' }), async (sequence) => {
      // All three logged in before the directory gave ids, and a first sync has since stored them.
      const people = ['a', 'b', 'c'].map((name) => entry(name));
      const { source, store, login, sync, rolesOf } = await company(
        ...people.map((one) => ({ ...one, directoryId: null })),
      );
      for (const one of people) source.setUser(one);
      await sync();
      const desks: ((typeof people)[number] | null)[] = people;
      const accounts = new Map(people.map((one, index) => [one.directoryId!, `usr_${index + 1}`]));
      const dueTo = (userId: string) =>
        (desks.find((one) => accounts.get(one?.directoryId ?? '') === userId)?.groups ?? [])
          .map((group) => ROLES[group])
          .sort();
      function seat(index: number, one: (typeof desks)[number]) {
        if (desks[index]) source.removeUser(desks[index].username);
        if ((desks[index] = one)) source.setUser(one);
      }

      for (const [number, step] of sequence.entries()) {
        const before = new Map([...accounts.values()].map((id) => [id, rolesOf(id)]));
        const rows = store.snapshot();
        if ('move' in step && desks[step.move])
          seat(step.move, { ...desks[step.move]!, groups: step.groups });
        if ('rename' in step && desks[step.rename])
          seat(step.rename, { ...desks[step.rename]!, username: `n${number}`, email: step.address });
        if ('leave' in step) seat(step.leave, null);
        if ('hire' in step)
          seat(step.hire, entry(`n${number}`, { email: step.address, groups: step.groups }));

        const person = 'login' in step && desks[step.login];
        if (person) {
          const outcome = await login(
            person.username,
            step.isDown ? { connector: { authenticate: () => expect.fail() } } : {},
          );
          seen.add(outcome.status);
          if (outcome.status === 'provisioned' && !accounts.has(person.directoryId!))
            accounts.set(person.directoryId!, outcome.userId);
          if (outcome.ok())
            expect([outcome.userId, rolesOf(outcome.userId)]).toEqual([
              accounts.get(person.directoryId!),
              dueTo(outcome.userId),
            ]);
          else expect([store.snapshot(), outcome.unavailable]).toEqual([rows, step.isDown]);
        }

        if ('sync' in step) {
          async function* list() {
            yield* source.list();
            expect.fail('down');
          }
          const faults = {
            whole: {},
            'source fails': { source: { list } },
            'store fails': { store: failingAt(store, step.failAt) },
          };
          const result = await sync({ maxRemovals: Infinity, ...faults[step.sync] }).catch(() => null);
          seen.add(`${step.sync} ${result === null ? 'rejects' : 'ends'}`);
          if (step.sync === 'source fails') expect([result, store.snapshot()]).toEqual([null, rows]);
          if (result !== null) {
            const gone = [...accounts]
              .filter(([id]) => !desks.some((one) => one?.directoryId === id))
              .map(([, userId]) => userId);
            expect(result.absent).toEqual(gone);
            for (const id of accounts.values())
              expect(dueTo(id)).toEqual(expect.arrayContaining(rolesOf(id)));
            expect((await sync({ maxRemovals: 0 })).changed).toEqual([]);
          }
        }

        expect(new Set(accounts.values()).size).toBe(store.snapshot().users.length);
        for (const [id, held] of before)
          expect([...held, ...dueTo(id)]).toEqual(expect.arrayContaining(rolesOf(id)));
      }
    }),
  );
  expect([...seen].sort()).toEqual([
    'conflict',
    'denied',
    'linked',
    'provisioned',
    'source fails rejects',
    'store fails ends',
    'store fails rejects',
    'whole ends',
  ]);
});
