import { DecisionQuery, ResourceRef, SubjectRef } from 'iam-contracts';
import { expect, test } from 'vitest';
import { hostileInputs, nested, refusal, refusedPaths } from '../support/refusal.js';
import { vectors } from '../support/vectors.js';

const subject = new SubjectRef('user', 42);
const query = (options: object) => new DecisionQuery({ subject, permission: 'p', ...options });
const fromWire = (wire: object) => DecisionQuery.fromJSON({ subject: { id: 42 }, permission: 'p', ...wire });

test.each(vectors('queries'))("the PHP client's query for $permission round-trips", (wire) => {
  expect(DecisionQuery.fromJSON(wire).toJSON()).toStrictEqual({ ...wire, context: { ...wire.context } });
});

test('only the subject and the permission are required, and a subject with no type is a user', () => {
  expect({ ...fromWire({}) }).toEqual({
    subject,
    permission: 'p',
    organizationId: null,
    applicationKey: null,
    resource: null,
    relation: null,
    context: {},
    currentAal: 'aal1',
    explain: false,
    minPolicyVersion: null,
    properties: { subject: {}, action: {}, resource: {} },
  });
});

test('relation and min_policy_version are written when set, even to 0', () => {
  expect(query({ relation: 'editor', minPolicyVersion: -0 }).toJSON()).toMatchObject({
    relation: 'editor',
    min_policy_version: 0,
  });
  for (const minPolicyVersion of [-1, 1.5, '1']) {
    expect(refusal(() => query({ minPolicyVersion })).message).toMatch(
      /^minPolicyVersion: expected an integer from 0/,
    );
  }
});

test('a resource is a reference when it has a type, and is written as text', () => {
  const order = new ResourceRef('order', 'a:1');
  for (const value of [
    query({ resource: order }),
    query({ resource: 'order:a:1' }),
    fromWire({ resource: { type: 'order', id: 'a:1' } }),
  ]) {
    expect([value.resource, value.toJSON().resource]).toEqual([order, 'order:a:1']);
  }
  expect([query({ resource: 'wh_north' }).resource, fromWire({ resource: 7 }).resource]).toEqual([
    'wh_north',
    '7',
  ]);
  expect(refusedPaths(() => query({ resource: 'order:' }))).toEqual(['resource.id']);
  expect(refusedPaths(() => query({ resource: subject }))).toEqual(['resource']);
  expect(refusedPaths(() => fromWire({ resource: { id: 1 } }))).toEqual(['resource.type']);
});

test.each([{ type: 'user', id: '42' }, 'user:42', new ResourceRef('user', 42)])(
  '%j is no subject',
  (other) => {
    expect(refusal(() => query({ subject: other })).message).toMatch(
      /^subject: expected a SubjectRef, got \w+$/,
    );
  },
);

test('an unknown level is AAL1 on the wire, and an error in code', () => {
  expect(fromWire({ current_aal: 'aal9' }).currentAal).toBe('aal1');
  expect(refusedPaths(() => query({ currentAal: 'aal9' }))).toEqual(['currentAal']);
});

test.each(['organizationId', 'organization_id', 'applicationKey', 'application_key'])(
  'the wire key %s cannot drop the tenant',
  (key) => {
    expect(refusedPaths(() => fromWire({ [key]: 'acme' }))).toEqual([key]);
  },
);

test("PHP's empty context is an empty map, and nothing inside one is converted", () => {
  expect(fromWire({ context: [] }).context).toStrictEqual({});
  expect(fromWire({ context: { a: [], b: { 0: 'x' } } }).context).toStrictEqual({ a: [], b: { 0: 'x' } });
  expect(refusedPaths(() => fromWire({ context: [1] }))).toEqual(['context']);
});

test("the context is a copy, and the caller's stays unfrozen", () => {
  const tags = ['eu'];
  const value = query({ context: { tags, again: tags, zero: -0 } });
  tags.push('us');
  expect(value.context).toStrictEqual({ tags: ['eu'], again: ['eu'], zero: 0 });
});

test.each([new Date(), NaN, Infinity, () => 1, undefined, 1n, new Map(), subject])(
  'a context holding %s is refused with the path',
  (bad) => {
    expect(refusal(() => query({ context: { ok: [1], order: { items: [1, bad] } } })).message).toMatch(
      /^context.order.items.1: expected a JSON value, got \w+$/,
    );
  },
);

test('a cycle, a sparse list and a throwing object are refused', () => {
  const context: any = { a: {} };
  context.a.back = context;
  expect(refusal(() => query({ context }))).toMatchObject({
    code: 'invalid_value',
    message: 'context.a.back: expected a JSON value, got a cycle',
  });
  expect(refusedPaths(() => query({ context: { a: new Array(2 ** 32 - 1) } }))).toEqual(['context.a.0']);
  for (const a of hostileInputs()) expect(refusedPaths(() => query({ context: { a } }))).toEqual(['context']);
});

test('__proto__ and constructor are ordinary names in a context', () => {
  const text = '{"__proto__":{"admin":true},"constructor":1}';
  const { context } = fromWire({ context: JSON.parse(text) });
  expect([JSON.stringify(context), context.admin]).toEqual([text, undefined]);
});

test('a context has at most 32 levels and 10,000 values', () => {
  const flat = (size: number) =>
    Object.fromEntries(Array.from({ length: size }, (_, index) => [`k${index}`, 1]));
  for (const context of [nested(32), flat(10_000)]) expect(query({ context }).context).toEqual(context);
  for (const context of [nested(33), nested(100_000), flat(10_001)]) {
    expect(refusal(() => query({ context }))).toMatchObject({
      code: 'limit_exceeded',
      message: expect.stringMatching(/expected at most \d+ [\w ]+, got more$/),
    });
  }
});

test("the order of a context's keys does not count, and all else does", () => {
  const equal = (a: object, b: object) => query({ context: a }).equals(query({ context: b }));
  expect(equal({ a: 1, b: [1, 2] }, { b: [1, 2], a: 1 })).toBe(true);
  expect([
    equal({ a: [1, 2] }, { a: [2, 1] }),
    equal({ a: [] }, { a: {} }),
    equal({ a: 1 }, { a: 1, b: 1 }),
    equal({ a: {} }, { a: 1 }),
    equal({ a: 1 }, { a: {} }),
    equal(JSON.parse('{"__proto__":{}}'), { b: {} }),
  ]).not.toContain(true);
});

test('a delegated query is refused, and one with empty delegation fields is read', () => {
  for (const key of ['actors', 'delegation_grant_id', 'delegationGrantId']) {
    for (const value of [
      [{ type: 'agent', id: '1' }],
      ['agent:1'],
      { 0: 'agent:1' },
      'dg_1',
      0,
      false,
      new Set([1]),
    ])
      expect(refusedPaths(() => fromWire({ [key]: value }))).toEqual([key]);
    for (const value of [null, undefined, '', [], {}])
      expect(fromWire({ [key]: value })).toEqual(fromWire({}));
  }
});

test.each(['organization', 'application', 'resource', 'relation', 'object'])(
  'an empty %s is absent on the wire, as in the PHP',
  (key) => {
    expect(fromWire({ [key]: '' })).toStrictEqual(fromWire({}));
  },
);

test('an empty field is still an error in code, and so is a resource with an empty id', () => {
  for (const key of ['organizationId', 'applicationKey', 'resource', 'relation'])
    expect(refusedPaths(() => query({ [key]: '' }))).toEqual([key]);
  expect(refusedPaths(() => fromWire({ resource: { type: 'order', id: '' } }))).toEqual(['resource.id']);
});

test('object is the resource, unless there is one', () => {
  const wires = [
    { object: 'order:1' },
    { object: { type: 'order', id: 1 }, resource: null },
    { object: 'order:1', resource: '' },
    { object: 'order:2', resource: 'order:1' },
  ];
  expect(wires.map((wire) => fromWire(wire).resource)).toEqual(Array(4).fill(new ResourceRef('order', 1)));
  expect(fromWire({ object: 'order:1', resource: 0 }).resource).toBe('0');
  expect([true, { id: 1 }].flatMap((object) => refusedPaths(() => fromWire({ object })))).toEqual([
    'object',
    'object.type',
  ]);
});
