import { Decision } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';
import { order, PLAIN, query, sent } from './messages.js';

const queries = [query(), query({ permission: 'edit' }), query({ permission: 'wipe' })];
const decisions = [Decision.stepUp(), Decision.allow(), Decision.deny()];
const batchOf = (semantic?: string) =>
  authzen.fromBatchRequest({
    ...sent(authzen.toBatchRequest(queries)),
    options: { evaluations_semantic: semantic },
  });

test('a batch survives the round trip', () => {
  expect(batchOf()).toEqual({ queries, semantic: 'execute_all', isSingle: false });
  expect(authzen.fromBatchResponse(sent(authzen.toBatchResponse(decisions, batchOf())), queries)).toEqual(
    decisions,
  );
});

test('a batch’s items override the top-level fields, and with no items it is one evaluation', () => {
  const batch = authzen.fromBatchRequest({
    ...PLAIN,
    context: { a: 1 },
    evaluations: [{}, { action: { name: 'edit' }, context: {} }],
  });
  expect(batch.queries).toEqual([
    query({ resource: order, context: { a: 1 } }),
    query({ resource: order, permission: 'edit' }),
  ]);
  for (const evaluations of [undefined, []]) {
    expect(
      authzen.toBatchResponse([Decision.allow()], authzen.fromBatchRequest({ ...PLAIN, evaluations })),
    ).toEqual({ decision: true });
  }
});

test('a batch’s answer is cut as the client asked, and nowhere else', () => {
  const count = (semantic: string, given = decisions) =>
    (authzen.toBatchResponse(given, batchOf(semantic)) as any).evaluations.length;
  expect([
    count('deny_on_first_deny'),
    count('permit_on_first_permit'),
    count('permit_on_first_permit', decisions.slice(0, 2)),
  ]).toEqual([1, 2, 2]);
  for (const given of [decisions.slice(1), [...decisions, Decision.allow()]])
    expect(refusedPaths(() => count('execute_all', given))).toEqual(['decisions']);
});

test('a short, long or malformed answer denies all, and a malformed item denies itself', () => {
  const granted = (evaluations: unknown) =>
    authzen.fromBatchResponse({ decision: true, evaluations }, queries).map((decision) => decision.granted);
  const yes = { decision: true };
  for (const evaluations of [undefined, [yes, yes], [yes, yes, yes, yes]])
    expect(granted(evaluations)).toEqual([false, false, false]);
  expect(granted([yes, null, yes])).toEqual([true, false, true]);
});

test('a batch’s contexts hold 100,000 values between them, a shared one counted for each query', () => {
  const read = (count: number) =>
    authzen.fromBatchRequest({
      ...PLAIN,
      context: { a: Array(999).fill(0) },
      evaluations: Array(count).fill({}),
    });
  expect([read(100).queries.length, refusal(() => read(101)).code]).toEqual([100, 'limit_exceeded']);
});

test('a bad request is refused, with the place', () => {
  expect(
    refusedPaths(() => authzen.fromBatchRequest({ ...PLAIN, evaluations: [{}, { subject: null }] })),
  ).toEqual(['evaluations.1.subject']);
  expect([() => batchOf('first'), () => authzen.toBatchRequest([])].flatMap(refusedPaths)).toEqual([
    'options.evaluations_semantic',
    'queries',
  ]);
  expect(authzen.fromBatchRequest({ ...PLAIN, evaluations: Array(1000).fill({}) }).queries).toHaveLength(
    1000,
  );
  expect(refusal(() => authzen.fromBatchRequest({ ...PLAIN, evaluations: Array(1001).fill({}) })).code).toBe(
    'limit_exceeded',
  );
});

test.each(['subject', 'action', 'resource'] as const)(
  'the properties of the %s count towards those values, and ours do not',
  (part) => {
    const half = { a: Array(499).fill(0) };
    const request = sent(
      authzen.toEvaluationRequest(query({ context: half, explain: true, properties: { [part]: half } })),
    );
    const read = (count: number) =>
      authzen.fromBatchRequest({ ...request, evaluations: Array(count).fill({}) });
    expect([read(100).queries.length, refusal(() => read(101)).code]).toEqual([100, 'limit_exceeded']);
  },
);

test.each([
  ['a string in the context', (text: string) => ({ context: { note: text } })],
  ['a key of the context', (text: string) => ({ context: { [text]: 1 } })],
  ['a string in a property', (text: string) => ({ action: { name: 'view', properties: { notes: [text] } } })],
])('%s is counted for each query that shares it', (_, defaultsWith) => {
  const batch = (length: number) =>
    authzen.fromBatchRequest({
      ...PLAIN,
      ...defaultsWith('x'.repeat(length)),
      evaluations: Array(1000).fill({}),
    });
  expect(batch(16_000).queries).toHaveLength(1000);
  expect(refusal(() => batch(17_000)).code).toBe('limit_exceeded');
});
