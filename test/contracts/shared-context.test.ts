import { DecisionQuery, SubjectRef } from 'iam-contracts';
import { expect, test } from 'vitest';

const base = { subject: new SubjectRef('user', 7), permission: 'view' };
const first = new DecisionQuery({
  ...base,
  context: { list: [1] },
  properties: { resource: { owner: 'ada' } },
});

test('a query reuses the context and the properties of another', () => {
  const second = new DecisionQuery({ ...first, permission: 'edit' });
  expect(second.context).toBe(first.context);
  expect(second.properties.resource).toBe(first.properties.resource);
});

test('an object that only looks checked is copied and checked', () => {
  const list = [1];
  const { context } = new DecisionQuery({ ...base, context: Object.freeze({ list }) });
  list.push(2);
  expect(context).toStrictEqual({ list: [1] });
  expect(
    () => new DecisionQuery({ ...base, context: { ...first.context, when: new Date() as any } }),
  ).toThrow('context.when');
  expect(() => new DecisionQuery({ ...base, context: Object.create(first.context) })).toThrow('context');
});

test('a context that is reused as properties still may not hold the reserved name', () => {
  const { context } = new DecisionQuery({ ...base, context: { iam: { current_aal: 'aal3' } } });
  expect(() => new DecisionQuery({ ...base, properties: { subject: context } })).toThrow(
    'properties.subject.iam',
  );
});
