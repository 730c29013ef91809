import assert from 'node:assert';
import { ContractError, DecisionQuery, SubjectRef } from 'iam-contracts';
import { expect, test } from 'vitest';
import { hostileInputs, refusal } from '../support/refusal.js';

test('it takes one message, or issues with their places', () => {
  expect(new ContractError('unsupported', 'no lists')).toMatchObject({
    name: 'ContractError',
    code: 'unsupported',
    message: 'no lists',
    issues: [{ path: [], message: 'no lists' }],
  });
  const issues = [
    { path: ['roles', 0, 'key'], message: 'one' },
    { path: ['a.b', 'c\n'], message: 'two' },
  ];
  expect(new ContractError('invalid_value', issues).message).toBe('roles.0.key: one\n"a.b"."c\\n": two');
});

test('instanceof tells it from other errors, and a subclass from its parent', () => {
  class Mine extends ContractError {}
  const [ours, mine] = [new ContractError('unsupported', 'a'), new Mine('unsupported', 'a')];
  expect([ours instanceof Error, mine instanceof ContractError, mine instanceof Mine]).toEqual([
    true,
    true,
    true,
  ]);
  expect([ours instanceof Mine, new Error() instanceof ContractError]).toEqual([false, false]);
});

test("users' text is escaped and shortened", () => {
  expect(refusal(() => SubjectRef.parse('a\n\u001b\u202e\u2028')).message).toBe(
    'expected type:id, got "a\\n\\u001b\\u{202e}\\u{2028}"',
  );
  expect(refusal(() => SubjectRef.parse('x'.repeat(60))).message).toBe(
    `expected type:id, got "${'x'.repeat(60)}"`,
  );
  expect(refusal(() => SubjectRef.parse('x'.repeat(1e6))).message).toBe(
    `expected type:id, got "${'x'.repeat(60)}…"`,
  );
  const context = { ['k'.repeat(1e4)]: NaN };
  expect(
    refusal(() => new DecisionQuery({ subject: new SubjectRef('user', 1), permission: 'p', context })).message
      .length,
  ).toBeLessThan(200);
});

test('an input that throws is refused as such', () => {
  expect(refusal(() => SubjectRef.fromJSON(hostileInputs()[0]))).toMatchObject({
    code: 'invalid_value',
    message: 'expected plain data, got an object that throws',
  });
});

test('it may have a reason, a time to retry and a cause, and has no such key otherwise', () => {
  const details = { reason: 'locked', retryAfter: 900, cause: new Error('first') };
  expect(new ContractError('limit_exceeded', 'wait', details)).toMatchObject(details);
  for (const options of [undefined, { reason: null, retryAfter: null }]) {
    const error = new ContractError('limit_exceeded', 'wait', options);
    expect(Object.keys(details).filter((key) => key in error)).toEqual([]);
  }
});

test('what a getter in the input threw is the cause, at any depth', () => {
  const cause = new Error('trap');
  const context = Object.defineProperty({}, 'key', { enumerable: true, get: () => assert.fail(cause) });
  const wire = { subject: { type: 'user', id: '7' }, permission: 'p', context };
  expect(refusal(() => DecisionQuery.fromJSON(wire)).cause).toBe(cause);
});
