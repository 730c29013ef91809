import { ContractError, Decision } from 'iam-contracts';
import { createGuard } from 'iam-contracts/guard';
import { MemoryAuthorizationEngine } from 'iam-contracts/testing';
import { expect, test, vi } from 'vitest';
import { chain, faultOf, principal, start } from './support.js';

const LIST = { permission: 'bill:view', resourceType: 'invoice', organizationId: 'acme' };
const NOTHING = { organizationId: 'acme', id: { in: [] } };

function listing(answer: () => unknown) {
  const permittedIds = vi.fn(async (..._: unknown[]) => answer());
  return { ...start(undefined, {}, { permittedIds }), permittedIds };
}
const giving = (ids: unknown, refusal: unknown = null) => listing(() => ({ ids, refusal }));

test.each([
  [{ in: ['1', '2'] }, 'granted'],
  [{ notIn: ['3'] }, 'granted'],
  [{ notIn: [] }, 'granted'],
  [{ in: [] }, 'denied'],
])('the ids %j become a condition that may be changed, and one record that says %s', async (ids, reason) => {
  const { guard, permittedIds, onVerdict, onError } = giving(ids);
  const { where, refusal } = await guard.where(principal({ aal: 'aal2' }), { ...LIST, context: { a: 1 } });
  expect([where, refusal]).toStrictEqual([{ organizationId: 'acme', id: ids }, null]);
  expect(Object.values(where.id).map((list) => list.push('more'))).toEqual([
    Object.values(ids).flat().length + 1,
  ]);
  expect(permittedIds.mock.calls).toMatchObject([
    [
      {
        permission: 'bill:view',
        organizationId: 'acme',
        applicationKey: 'bill',
        resource: null,
        currentAal: 'aal2',
        context: { a: 1 },
      },
      'invoice',
    ],
  ]);
  expect(onVerdict.mock.calls).toMatchObject([
    [{ reason, granted: reason === 'granted', resource: null, resource_type: 'invoice' }],
  ]);
  expect(onError).not.toHaveBeenCalled();
});

test.each([
  ['unauthenticated', null, {}, null],
  ['wrong_organization', principal({ organizationId: 'other' }), {}, null],
  ['insufficient_scope', principal({ scopes: [] }), {}, null],
  ['delegation_unsupported', principal({ delegation: chain }), {}, null],
  ['step_up', principal(), { minAal: 'aal2' }, null],
  ['step_up', principal(), {}, Decision.stepUp()],
  ['step_up_unsupported', principal({ acrValues: { aal2: [], aal3: [] } }), {}, Decision.stepUp()],
  ['unavailable', principal(), {}, Decision.unavailable()],
  ['denied', principal(), {}, Decision.deny()],
] as const)(
  'the refusal %s selects no row, whatever ids there are (%#)',
  async (reason, who, more, decision) => {
    for (const ids of [{ in: [] }, { notIn: [] }]) {
      const { guard, onVerdict, onError } = giving(ids, decision);
      const { where, refusal } = await guard.where(who, { ...LIST, ...more });
      expect([where, refusal?.reason, refusal?.granted]).toEqual([NOTHING, reason, false]);
      expect(onVerdict.mock.calls).toEqual([[refusal!.record]]);
      expect(onError).toHaveBeenCalledTimes(reason === 'unavailable' ? 1 : 0);
    }
  },
);

test.each([
  undefined,
  { ids: { notIn: [] } },
  { ids: { notIn: [] }, refusal: Decision.allow() },
  { ids: { notIn: [] }, refusal: false },
  ...[
    null,
    {},
    { in: undefined },
    { notIn: null },
    { notIn: '12' },
    { notIn: [1] },
    { in: ['1'], notIn: ['1'] },
  ].map((ids) => ({ ids, refusal: null })),
  new ContractError('invalid_value', 'no'),
])('the answer %j is an outage', async (answer) => {
  const { guard, onError } = listing(() => (answer instanceof Error ? Promise.reject(answer) : answer));
  expect(await guard.where(principal(), LIST)).toMatchObject({ where: NOTHING, refusal: { status: 503 } });
  expect(onError.mock.calls).toEqual([[expect.any(ContractError)]]);
});

test.each([
  ['organizationId', [null, undefined, '', 7]],
  ['resourceType', [null, undefined, '', 'invoice:', 'a b']],
  ['resource', ['invoice:1', null]],
  ['minAal', [undefined]],
])('a malformed %s rejects, even with no principal', async (key, values) => {
  for (const value of values)
    expect(await faultOf(giving({ notIn: [] }).guard.where(null, { ...LIST, [key]: value }))).toBe(
      `invalid_value at ${key}`,
    );
});

test('it is unsupported without permittedIds, and around a replaced check', async () => {
  const check = async () => Decision.deny();
  const open = () =>
    new MemoryAuthorizationEngine({ grants: [{ subject: 'user:7', permission: 'bill:view' }] });
  const changed = Object.assign(open(), { check });
  for (const engine of [{ check }, { ...open(), check }, changed])
    expect(await faultOf(createGuard({ engine }).where(principal(), LIST))).toBe('unsupported at ');
  expect((await createGuard({ engine: { ...open() } }).where(principal(), LIST)).where.id).toEqual({
    notIn: [],
  });
});

test('the in-memory engine lists 30,000 ids, and is unavailable for one more', async () => {
  const reasons = [];
  for (const length of [30_000, 30_001]) {
    const grants = Array.from({ length }, (_, id) => ({
      subject: 'user:7',
      permission: 'bill:view',
      resource: `invoice:${id}`,
    }));
    const guard = createGuard({ engine: new MemoryAuthorizationEngine({ grants }), onError: () => null });
    const { where, refusal } = await guard.where(principal(), LIST);
    reasons.push([Object.values(where.id).flat().length, refusal?.reason]);
  }
  expect(reasons).toEqual([
    [30_000, undefined],
    [0, 'unavailable'],
  ]);
});
