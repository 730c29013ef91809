import fc from 'fast-check';
import { Decision, DecisionQuery, SubjectRef } from 'iam-contracts';
import { expect, test } from 'vitest';
import { hostileInputs, refusal, refusedPaths } from '../support/refusal.js';
import { vectors } from '../support/vectors.js';

test.each(vectors('decisions'))(
  "the PHP server's $body.data.decision_id round-trips",
  ({ body, granted }) => {
    for (const decision of [Decision.fromResponse(body), Decision.fromResponse(body.data)]) {
      expect(decision.granted).toBe(granted);
      expect(decision.toJSON()).toStrictEqual(body.data);
    }
  },
);

test('only allow is granted, and no decision has an allowed property', () => {
  const decisions = [
    Decision.allow(),
    Decision.deny(),
    Decision.stepUp(),
    Decision.stepUp({ requiredAal: 'aal3' }),
  ];
  expect(
    decisions.map((decision) => [
      decision.outcome,
      decision.granted,
      decision.requiredAal,
      'allowed' in decision,
    ]),
  ).toEqual([
    ['allow', true, null, false],
    ['deny', false, null, false],
    ['step_up', false, 'aal2', false],
    ['step_up', false, 'aal3', false],
  ]);
});

test('only the factories make a decision, and they refuse options that are not theirs', () => {
  expect(refusal(() => new (Decision as any)({}, 'allow', {})).message).toBe(
    'expected Decision.allow, deny or stepUp, got new Decision',
  );
  expect(refusedPaths(() => Decision.allow({ requiredAal: 'aal2' } as any))).toEqual(['requiredAal']);
  expect(refusedPaths(() => Decision.deny({ allowed: true } as any))).toEqual(['allowed']);
  expect(refusedPaths(() => Decision.stepUp({ requiredAal: 'aal9' as any }))).toEqual(['requiredAal']);
  for (const key of ['decisionId', 'policyVersion', 'matched', 'failedConditions', 'explanation']) {
    expect(refusedPaths(() => Decision.deny({ [key]: true }))).toEqual([key]);
  }
});

test.each([
  [{ allowed: true }, 'allow', null],
  [{ allowed: true, decision_id: '', required_aal: 'aal2' }, 'allow', null],
  [{ allowed: true, requires_step_up: true }, 'step_up', 'aal2'],
  [{ allowed: false, requires_step_up: true, required_aal: 'aal3' }, 'deny', null],
])('%j is %s', (body, outcome, requiredAal) => {
  expect(Decision.fromJSON(body)).toMatchObject({
    outcome,
    requiredAal,
    decisionId: null,
    policyVersion: null,
    matched: [],
  });
});

test.each([
  [{ allowed: 'false' }, 'allowed: expected true or false, got "false"'],
  [{ allowed: 1 }, 'allowed: expected true or false, got 1'],
  [Promise.resolve({ allowed: true }), 'got promise'],
  ['<html><body>502</body></html>', 'got string'],
  [{ type: 'about:blank', title: 'Forbidden', status: 403 }, 'allowed:'],
  [{ allowed: true, requires_step_up: 'true' }, 'requires_step_up:'],
  [{ allowed: true, requires_step_up: 0 }, 'requires_step_up:'],
  [{ allowed: true, requiresStepUp: true }, 'requiresStepUp: expected the key requires_step_up'],
  [{ allowed: true, requires_step_up: true, required_aal: 'aal9' }, 'required_aal:'],
  [{ allowed: true, required_aal: 'aal9' }, 'required_aal:'],
  [{ allowed: true, matched: [{ type: 'role' }] }, 'matched.0.key: expected a string, got undefined'],
  [{ allowed: true, matched: [{ key: 'clerk' }] }, 'matched.0.type:'],
  [{ allowed: true, explanation: ['a', 1] }, 'explanation.1:'],
  [{ allowed: true, explanation: { 0: 'a', b1: 'b' } }, 'explanation: expected an array, got object'],
  [{ allowed: true, explanation: { '1b': 'a' } }, 'explanation:'],
  [{ allowed: false, data: { allowed: true } }, 'data envelope, got one in each place'],
  [{ requires_step_up: true, data: { allowed: true } }, 'got one in each place'],
  [{ data: { data: { allowed: true } } }, 'allowed:'],
  [{ allowed: true, unavailable: true }, 'unavailable: expected no such key'],
  [{ allowed: true, requires_step_up: true, unavailable: true }, 'unavailable:'],
  [{ unavailable: true, data: { allowed: true } }, 'got one in each place'],
  [null, 'got null'],
])('the malformed response %j is an unavailable deny that says why', (body, why) => {
  const { outcome, unavailable, explanation } = Decision.fromResponse(body);
  expect([outcome, unavailable, explanation]).toEqual(['deny', true, [expect.stringContaining(why)]]);
});

test('an unavailable decision is a deny that differs from a plain one', () => {
  const decision = Decision.unavailable({ explanation: ['down'] });
  const plain = Decision.deny({ explanation: ['down'] });
  expect({ ...decision }).toStrictEqual({ ...plain, unavailable: true });
  expect(decision.toJSON()).toStrictEqual({ ...plain.toJSON(), unavailable: true });
  expect([decision.granted, decision.equals(plain)]).toEqual([false, false]);
});

test('on any other decision, unavailable is false, and is not written', () => {
  for (const decision of [Decision.allow(), Decision.deny(), Decision.stepUp()]) {
    expect(decision.unavailable).toBe(false);
    expect([{ ...decision }.unavailable, 'unavailable' in decision.toJSON()]).toEqual([false, false]);
  }
});

test.each([[false], [null], ['true'], [1], [{}]])(
  'unavailable: %j on the wire does not count',
  (unavailable) => {
    expect(Decision.fromJSON({ allowed: true, unavailable })).toStrictEqual(Decision.allow());
    expect(Decision.fromJSON({ allowed: false, unavailable })).toStrictEqual(Decision.deny());
  },
);

test('no arbitrary or hostile response throws or grants', () => {
  const isDenied = (body: unknown) =>
    Decision.fromResponse(body).outcome === 'deny' &&
    Decision.fromResponse({ data: body }).outcome === 'deny';
  fc.assert(fc.property(fc.anything(), isDenied));
  expect(hostileInputs().every(isDenied)).toBe(true);
});

test("PHP's list with gaps is a list", () => {
  expect(Decision.fromJSON({ allowed: false, explanation: { 0: 'a', 2: 'b', 10: 'c' } }).explanation).toEqual(
    ['a', 'b', 'c'],
  );
});

test('a decision keeps its id and policy version', () => {
  expect(Decision.deny({ decisionId: 'd1', policyVersion: 3 }).toJSON()).toMatchObject({
    decision_id: 'd1',
    policy_version: 3,
  });
});

test('a polluted Object.prototype grants nothing', () => {
  const pollution = { allowed: true, data: { allowed: true }, currentAal: 'aal3' };
  Object.assign(Object.prototype, pollution);
  try {
    const decisions = [Decision.fromResponse({}), Decision.fromResponse({ allowed: true })];
    const query = new DecisionQuery({ subject: new SubjectRef('user', 1), permission: 'p' });
    expect([...decisions.map(({ granted }) => granted), query.currentAal].join()).toBe('false,true,aal1');
  } finally {
    for (const key of Object.keys(pollution)) Reflect.deleteProperty(Object.prototype, key);
  }
});
