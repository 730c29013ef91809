import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { Decision, type DecisionQuery } from 'iam-contracts';
import { expect, test, vi } from 'vitest';
import { runs } from '../support/seed.js';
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
    (await guard.filter(who, [-1], view)).refusal,
  ]).toEqual([null, null]);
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

test('an amount that is set for each item in one large context is judged for each', async () => {
  const { guard } = start(({ context }) =>
    (context.amount as number) <= 100 ? Decision.allow() : Decision.deny(),
  );
  const context = Object.fromEntries(upTo(40).map((index) => [`a_long_name_for_flag_${index}`, true]));
  const { items } = await guard.filter(who, [5, 500, 5], (amount) => ({
    permission,
    context: Object.assign(context, { amount }),
  }));
  expect(items).toEqual([5, 5]);
});

test.each([
  [
    'a frozen context',
    (ids: string[], shared = Object.freeze({ ids: Object.freeze(ids) })) =>
      () =>
        shared,
  ],
  [
    'a context that alternates with another',
    (ids: string[], pair = [{ ids }, { other: 1 }]) =>
      (id: number) =>
        pair[id % 2] as any,
  ],
  ['an array inside a new context for each item', (ids: string[]) => (id: number) => ({ id, ids })],
])('%s is copied once', async (_, contextOn) => {
  const { guard, check } = start();
  const contextOf = contextOn(['a', 'b']);
  await guard.filter(who, upTo(20), (id) => ({ permission, context: contextOf(id) }));
  expect(new Set(check.mock.calls.map(([{ context }]) => context.ids).filter(Boolean)).size).toBe(1);
});

test('filter agrees with check on every item, whatever objects the requirements share and change', async () => {
  const json = fc.jsonValue({ maxDepth: 2 });
  const place = fc.constantFrom(0, 1, 2);
  const key = fc.constantFrom('a', 'b', '0', '__proto__', 'list');
  const step = fc.record({
    change: fc.constantFrom('none', 'set', 'delete', 'link', 'push', 'freeze', 'getter', 'date'),
    target: place,
    key,
    value: json,
    context: place,
    facts: place,
  });
  /** Three objects, which each step changes before it names two of them. */
  function world() {
    const objects: any[] = upTo(3).map(() => ({ list: upTo(400) }));
    let reads = 0;
    return ({
      change,
      target,
      key,
      value,
      context,
      facts,
    }: typeof step extends fc.Arbitrary<infer T> ? T : never) => {
      const object = objects[target];
      const define = (part: object) =>
        Reflect.defineProperty(object, key, { enumerable: true, configurable: true, ...part });
      reads++;
      if (change === 'set') define({ value: structuredClone(value) });
      if (change === 'delete') Reflect.deleteProperty(object, key);
      if (change === 'link' && target > 0) define({ value: objects[target - 1] });
      if (change === 'push' && Array.isArray(object.list))
        Reflect.set(object.list, object.list.length, reads);
      if (change === 'freeze')
        for (const part of [object, ...(key === 'a' ? [] : [object.list])]) Object.freeze(part);
      if (change === 'getter') define({ get: () => reads });
      if (change === 'date' && key === 'a') define({ value: new Date(0) });
      return { permission, context: objects[context], properties: { resource: objects[facts] } };
    };
  }
  const byFacts = (query: DecisionQuery) => Decision.allow({ explanation: [JSON.stringify(query)] });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 12, size: 'max' }), async (steps) => {
      const [{ guard }, requirementOf] = [start(byFacts), world()];
      const each = await Promise.all(steps.map((one) => faultOf(guard.check(who, requirementOf(one)))));
      const list: any = await faultOf(guard.filter(who, steps, world()));
      const bad = each.findIndex((verdict) => typeof verdict === 'string');
      if (bad < 0) expect(list.verdicts).toEqual(each);
      else expect(list).toMatch(`invalid_value at ${bad}.`);
    }),
    runs(400),
  );
});

test('a step-up is the refusal if nothing is granted', async () => {
  const answers = [Decision.deny(), Decision.stepUp(), Decision.allow()];
  const { guard } = start(({ resource }) => answers[Number(String(resource).at(-1))]);
  expect((await guard.filter(who, [-1, 0, 1], view)).refusal?.reason).toBe('step_up');
  expect(await guard.filter(who, [0, 1, 2], view)).toMatchObject({ items: [2], refusal: null });
});

test('it asks no more after the first unavailable decision', async () => {
  const checkDelegated = vi.fn(async () => Decision.unavailable());
  const { guard } = start(undefined, {}, { checkDelegated });
  const { refusal, verdicts } = await guard.filter({ ...who, delegation: chain }, upTo(500), view);
  expect([refusal?.status, verdicts.length, checkDelegated.mock.calls.length]).toEqual([503, 500, 10]);
});

test('more than 100,000 items are refused before any is read', async () => {
  const requirementOf = vi.fn(view);
  expect(await faultOf(start().guard.filter(who, upTo(100_001), requirementOf))).toBe(
    'limit_exceeded at items',
  );
  expect(requirementOf).not.toHaveBeenCalled();
});

test('a context that is frozen at every depth is not read again for each item', async () => {
  let reads = 0;
  const context = new Proxy(Object.freeze({ ids: Object.freeze([1]) }), {
    ownKeys: (target) => (reads++, Reflect.ownKeys(target)),
  });
  await start().guard.filter(who, upTo(100), () => ({ permission, context }));
  expect(reads).toBeLessThan(10);
});
