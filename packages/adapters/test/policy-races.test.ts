import { fork } from 'node:child_process';
import { once } from 'node:events';
import { postgresPolicy } from 'iam-contracts-adapters/postgres';
import { SubjectRef } from 'iam-contracts';
import { collect, timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { afterAll, expect, test } from 'vitest';
import { ada, catalog, deny, role, root } from './support/policy.js';

const { url, pool, close } = await startPostgres();
const processes = Array.from({ length: 4 }, () =>
  fork('test/support/policy-process.js', [url, JSON.stringify(catalog)]),
);
afterAll(() => (processes.forEach((one) => one.kill()), close()));
await Promise.all(processes.map((one) => once(one, 'message')));

const policy = postgresPolicy(pool, { catalog, timeoutMs });
async function ask(index: number, message: object) {
  processes[index]!.send(message);
  return (await once(processes[index]!, 'message'))[0];
}

const MOVES = [
  'remove',
  'expire',
  'offboard',
  'everywhere',
  'read committed',
  'repeatable read',
  'serializable',
];

test.each([...MOVES, 'mixed'])(
  'four processes that each take one of four administrators (%s) leave at least one',
  async (kind) => {
    const outcomes = new Set<string>();
    for (let round = 0; round < 25; round++) {
      const organizationId = `${kind} ${round}`;
      const ids = processes.map((_, index) => `${organizationId} ${index}`);
      await policy.write({
        organizationId,
        by: root,
        add: ids.map((id) => role(new SubjectRef('user', id), 'admin')),
      });
      const moveOf = (index: number) =>
        kind === 'mixed' ? MOVES[(round + index * (1 + (round % 3))) % MOVES.length] : kind;
      const results = await Promise.all(
        ids.map((id, index) => ask(index, { move: moveOf(index), organizationId, id })),
      );
      const holders = (await collect(policy.list({ organizationId }))).filter(({ expiresAt }) => !expiresAt);
      expect(holders.map(({ subject }) => subject.id).sort()).toEqual(
        ids.filter((_, index) => results[index] !== 'done'),
      );
      expect(holders).not.toEqual([]);
      for (const result of results) outcomes.add(result);
    }
    // 40001 is a serialization error.
    const refusals = ['last_holder', ...(/repeatable|serializable|mixed/.test(kind) ? ['40001'] : [])];
    expect([...outcomes].filter((outcome) => !refusals.includes(outcome))).toEqual(['done']);
  },
);

test('a removal holds at the next check in another process', async () => {
  const change = { organizationId: 'acme', by: root };
  for (let round = 0; round < 20; round++)
    for (const key of ['add', 'remove']) {
      await policy.write({ ...change, [key]: [role(ada, 'reader')] });
      expect(await ask(round % 4, { move: 'check', organizationId: 'acme', id: 'ada' })).toBe(key === 'add');
    }
});

test('of racing transactions that add one deny, the longest stays', async () => {
  const clients = await Promise.all([1, 2, 3, 4].map(() => pool.connect()));
  for (let round = 0; round < 20; round++) {
    const organizationId = `deny ${round}`;
    await Promise.all(
      clients.map(async (transaction, index) => {
        await transaction.query('BEGIN');
        const expiresAt = new Date(`${3000 + ((index + round) % 4)}-01-01`);
        await policy.write({ organizationId, by: root, transaction, add: [deny(ada, { expiresAt })] });
        await transaction.query('COMMIT');
      }),
    );
    expect(await collect(policy.list({ organizationId }))).toMatchObject([
      { expiresAt: new Date('3003-01-01') },
    ]);
  }
  for (const client of clients) client.release();
});
