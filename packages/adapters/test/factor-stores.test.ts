import { SubjectRef } from 'iam-contracts';
import { memoryFactorStore, type FactorStore } from 'iam-contracts-adapters/passkey';
import { postgresFactorStore } from 'iam-contracts-adapters/postgres';
import { redisFactorStore } from 'iam-contracts-adapters/redis';
import { timeoutMs } from 'iam-contracts-test-support/conforms';
import { startPostgres } from 'iam-contracts-test-support/postgres';
import { startRedis } from 'iam-contracts-test-support/redis';
import { Cluster } from 'ioredis';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';

const [ada, bob] = ['ada', 'bob'].map((id) => new SubjectRef('user', id)) as [SubjectRef, SubjectRef];
const factor = (id: string, data = {}) => ({ id, method: 'passkey', createdAt: new Date(1000), data });

const cluster = await startRedis(3);
afterAll(cluster.close);
const postgres = await startPostgres();
afterAll(postgres.close);
const onPostgres = [postgres.pool, postgres.newPool()].map((pool) =>
  postgresFactorStore(pool, { timeoutMs }),
);
const io = new Cluster([cluster.url]);
afterAll(() => io.disconnect());
const onRedis = [await cluster.connect(), io].map((redis) =>
  redisFactorStore({ prefix: 'iam:', redis, timeoutMs }),
);

/** Each function returns two instances on one empty back end. */
describe.each<[string, () => Promise<FactorStore[]>]>([
  ['in memory', async () => Array(2).fill(memoryFactorStore())],
  ['on a Redis cluster', () => cluster.send('FLUSHALL').then(() => onRedis)],
  [
    'on PostgreSQL',
    () => postgres.pool.query('TRUNCATE iam_factors, iam_factor_counters').then(() => onPostgres),
  ],
])('%s', (_, create) => {
  let one: FactorStore;
  let two: FactorStore;
  beforeEach(async () => {
    [one, two] = (await create()) as [FactorStore, FactorStore];
  });
  const race = async (call: (store: FactorStore, index: number) => Promise<boolean>) =>
    (await Promise.all(Array.from({ length: 10 }, (_, index) => call(index % 2 ? one : two, index)))).filter(
      Boolean,
    ).length;

  test('factors are listed whole and in order, and only their subject can change them', async () => {
    const all = [factor('b', { list: [], text: 'Zoë/"' }), factor('a'), factor('c')];
    for (const [known, each] of all.entries()) expect(await one.add(ada, each, known)).toBe(true);
    await two.update(bob, factor('a', { by: 'bob' }));
    expect([await two.remove(bob, 'a'), await two.list(ada), await two.list(bob)]).toEqual([false, all, []]);

    expect(await two.remove(ada, 'a\0')).toBe(false);
    await two.update(ada, factor('a', { by: 'ada' }));
    expect([await two.remove(ada, 'b'), await two.remove(ada, 'b')]).toEqual([true, false]);
    await one.update(ada, factor('b'));
    expect(await one.list(ada)).toEqual([factor('a', { by: 'ada' }), factor('c')]);
  });

  test('of enrolments that began with no factor, one succeeds, and the others can be repeated', async () => {
    expect(await race((store, index) => store.add(ada, factor(`${index}`), 0))).toBe(1);
    expect(await race((store, index) => store.add(ada, factor(`${index}`), 10))).toBe(9);
  });

  test('an id belongs to one subject, even in a race, until it is removed', async () => {
    expect(await race((store, index) => store.add(new SubjectRef('user', index), factor('a'), 0))).toBe(1);
    await one.add(ada, factor('b'), 0);
    expect([await two.add(ada, factor('b'), 1), await two.add(bob, factor('b'), 0)]).toEqual([false, false]);
    await one.remove(ada, 'b');
    expect(await two.add(bob, factor('b'), 0)).toBe(true);
  });

  test('of replacements that race, one succeeds, and none with an id of another subject', async () => {
    await one.add(bob, factor('b'), 0);
    await one.add(ada, factor('a'), 0);
    const held = await one.list(ada);
    expect([
      await two.replace(ada, held, [factor('c'), factor('b')]),
      await two.list(ada),
      await two.add(bob, factor('c'), 9),
    ]).toEqual([false, held, true]);
    expect(
      await race((store, index) => store.replace(ada, held, [factor('a', { index }), factor(`${index}`)])),
    ).toBe(1);
    const [{ data }, { id }] = (await two.list(ada)) as [any, any];
    expect(id).toBe(`${data.index}`);
  });

  test('each factor has its own counter, which accepts a value once', async () => {
    expect(await race((store) => store.advance(ada, factor('a'), 5))).toBe(1);
    const results = [];
    for (const [id, value] of [
      ['a', 4],
      ['a', 0],
      ['b', 0],
      ['b', 0],
      ['b', 4],
      ['a', 6],
    ] as const)
      results.push(await one.advance(ada, factor(id), value));
    expect(results).toEqual([false, false, true, true, true, true]);
  });
});
