import { setImmediate } from 'node:timers/promises';
import { Decision, type DecisionQuery } from 'iam-contracts';
import { expect, test, vi } from 'vitest';
import { chain, faultOf, principal, start } from './support.js';

const permission = 'shop:orders.view';
const view = (id: number) => ({
  permission,
  resource: `order:${id}`,
  organizationId: id < 0 ? 'globex' : 'acme',
});
const who = principal({ organizationId: 'acme' });
const allowsOdd = ({ resource }: DecisionQuery) =>
  /[13579]$/.test(String(resource)) ? Decision.allow() : Decision.deny();
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

test('one checkAll decides the items that reach the engine, and each item is recorded', async () => {
  const checkAll = vi.fn(async (queries: DecisionQuery[]) => queries.map(allowsOdd));
  const { guard, check, onVerdict } = start(undefined, {}, { checkAll });
  const { items, verdicts, refusal } = await guard.filter(who, [-1, 1, 2, 3, 1], view);
  const reasons = ['wrong_organization', 'granted', 'denied', 'granted', 'granted'];
  expect([items, verdicts.map(({ reason }) => reason), refusal]).toEqual([[1, 3, 1], reasons, null]);
  expect([checkAll.mock.calls.map(([queries]) => queries.length), check.mock.calls]).toEqual([[4], []]);
  expect(onVerdict.mock.calls.map(([{ reason }]) => reason)).toEqual(reasons);

  expect([
    (await guard.filter(who, [], view)).refusal,
    (await guard.filter(who, [-1], view)).refusal?.reason,
  ]).toEqual([null, 'wrong_organization']);
  expect([(await guard.filter(null, [], view)).refusal?.status, checkAll.mock.calls.length]).toEqual([
    401, 1,
  ]);
});

test.each([
  ['an engine without checkAll', who],
  ['a delegated principal', { ...who, delegation: chain }],
])('for %s, ten queries are in flight at most, and the order is kept', async (_, caller) => {
  let [running, most] = [0, 0];
  async function slowly(query: DecisionQuery) {
    most = Math.max(most, ++running);
    for (let turns = Number(String(query.resource).at(-1)) % 4; turns >= 0; turns--) await setImmediate();
    running--;
    return allowsOdd(query);
  }
  const allowAll = async (queries: unknown[]) => queries.map(() => Decision.allow());
  const { guard } = caller.delegation
    ? start(undefined, {}, { checkAll: allowAll, checkDelegated: slowly })
    : start(slowly);
  expect([(await guard.filter(caller, upTo(50), view)).items, most]).toEqual([
    upTo(50).filter((id) => id % 2),
    10,
  ]);
});

test.each<[string, (queries: unknown[]) => unknown]>([
  ['throws', () => JSON.parse('{')],
  ['returns one decision too few', (queries) => queries.slice(1).map(() => Decision.allow())],
  ['returns one too many', (queries) => [...queries, 0].map(() => Decision.allow())],
  ['returns a hole', (queries) => Object.assign(new Array(queries.length), [Decision.allow()])],
  ['cannot decide two of them', () => [Decision.allow(), Decision.unavailable(), Decision.unavailable()]],
])('when checkAll %s, the list is a 503, and onError is called once', async (_, checkAll) => {
  const { guard, onError } = start(undefined, {}, { checkAll });
  expect(await guard.filter(who, [-1, 1, 2, 3], view)).toMatchObject({
    items: [],
    refusal: { status: 503 },
    verdicts: { length: 4 },
  });
  expect(onError).toHaveBeenCalledOnce();
});

test('an array that changes while the engine is asked does not move an item under another’s verdict', async () => {
  const items = [1, 2];
  const { guard } = start((query) => (items.fill(2), allowsOdd(query)));
  expect((await guard.filter(who, items, view)).items).toEqual([1]);
});

test('a malformed argument rejects with its place, before the engine is asked', async () => {
  const { guard, check } = start();
  expect([
    await faultOf(
      guard.filter(who, [1, 2], (id): any => (id === 1 ? view(id) : { permission, resource: 'order:2' })),
    ),
    await faultOf(guard.filter(who, Promise.resolve([1]) as any, view)),
    await faultOf(guard.filter(who, [1], view(1) as any)),
    check.mock.calls,
  ]).toEqual([
    'invalid_value at 1.organizationId',
    'invalid_value at items',
    'invalid_value at requirementOf',
    [],
  ]);
});

test('a large context or property that the items share is copied once', async () => {
  const { guard, check } = start();
  const [context, subject] = [{ list: upTo(5000), region: 'eu' }, { groups: upTo(1000) }];
  await guard.filter(who, upTo(20), (id) => ({
    ...view(id),
    context,
    properties: { subject, resource: { id } },
  }));
  const queries = check.mock.calls.flat();
  expect(new Set(queries.flatMap((query) => [query.context, query.properties.subject]))).toEqual(
    new Set([context, subject]),
  );
  expect(queries.map(({ properties }) => properties.resource.id)).toEqual(upTo(20));
});

test('a context that is changed for each item is followed if it is small, and rejects if it is large', async () => {
  const { guard } = start(({ context }) => (context.amount === 5 ? Decision.allow() : Decision.deny()));
  const filter = (context: object, amounts: number[]) =>
    guard.filter(who, amounts, (amount) => ({ permission, context: Object.assign(context, { amount }) }));
  expect((await filter({}, [5, 500, 5])).items).toEqual([5, 5]);
  expect(await faultOf(filter({ list: upTo(5000) }, [5, 500, 5]))).toBe('invalid_value at requirementOf');
});

test.each<[string, (context: any, item: number) => unknown, number[]]>([
  ['a nested fact changes and changes back', (context, item) => (context.order.owner = item), [7, 8, 7]],
  [
    'a fact comes and goes',
    (context, item) => (item === 8 ? (context.locked = true) : delete context.locked),
    [7, 8, 7],
  ],
  ['a long array changes', (context, item) => (context.list[4000] = item), [7, 8]],
])('a large context in which %s rejects', async (_, change, items) => {
  const context = { list: upTo(5000), order: { owner: 0 } };
  const filtered = start().guard.filter(
    who,
    items,
    (item) => (change(context, item), { permission, context }),
  );
  expect(await faultOf(filtered)).toBe('invalid_value at requirementOf');
});
