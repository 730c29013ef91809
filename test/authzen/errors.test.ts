import { Decision } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';
import { ada, OBLIGATIONS, order, ours, PLAIN, query } from './messages.js';

const api: any = authzen;
const SUBJECTS = { relation: 'view', resource: order, subjectType: 'user' };
const RESOURCES = { relation: 'view', subject: ada, resourceType: 'order' };

test.each<[string, object]>([
  ['decision: expected true or false', {}],
  ['context: expected', { decision: false, context: 1 }],
  ['context.iam: expected', { decision: false, context: { iam: 1 } }],
  ['error: expected no such key', { decision: true, error: 'x' }],
  ['context.error: expected no such key', { decision: true, context: { error: 'x' } }],
  [
    'context.iam: expected details that agree with decision: true',
    { decision: true, context: { iam: { allowed: false } } },
  ],
  ['context.acr_values: expected a string', { decision: false, context: { acr_values: 2 } }],
  ['context.acr_values: expected aal1, aal2 or aal3', { decision: false, context: { acr_values: 'gold' } }],
  ['context.iam.policy_version: expected', { decision: false, context: { iam: { policy_version: 'x' } } }],
])('a malformed answer is explained by "%s"', (why, body) => {
  const { unavailable, explanation } = authzen.fromEvaluationResponse(body);
  expect([unavailable, explanation]).toEqual([true, [expect.stringContaining(`malformed response: ${why}`)]]);
});

test.each<[string, object]>([
  ['evaluations: expected an array', { evaluations: 1 }],
  ['evaluations: expected 1 answers, got 0', { evaluations: [] }],
])('a malformed batch is explained by "%s"', (why, body) => {
  expect(authzen.fromBatchResponse(body, [query()])[0]!.explanation[0]).toContain(why);
});

test('only a status of three digits is an outage', () => {
  const answerWith = (status: number) => ({ decision: false, context: { error: { status } } });
  expect(
    [503, 1503, 5030].map((status) => authzen.fromEvaluationResponse(answerWith(status)).unavailable),
  ).toEqual([true, false, false]);
});

test.each<[string, string, unknown]>([
  ['toEvaluationRequest', 'query', {}],
  ['toEvaluationResponse', 'decision', {}],
  ['toBatchRequest', 'queries', 1],
  ['toBatchRequest', 'queries.0.query', [{}]],
  ['fromEvaluationRequest', 'resource.id', { ...PLAIN, resource: { type: 'iam:untyped', id: '' } }],
  ['fromEvaluationRequest', 'resource.properties.iam.organization', ours('resource', { organization: [1] })],
  ['fromEvaluationRequest', 'action.properties.iam.explain', ours('action', { explain: 'yes' })],
  ['fromBatchRequest', 'options', { ...PLAIN, options: 1 }],
  ['fromBatchRequest', 'evaluations', { ...PLAIN, evaluations: 1 }],
  ['toSubjectSearchRequest', 'subjectType', { ...SUBJECTS, subjectType: 1 }],
  ['toSubjectSearchRequest', 'resource', { ...SUBJECTS, resource: 1 }],
  ['toSubjectSearchRequest', 'relation', { ...SUBJECTS, relation: 1 }],
  ['toSubjectSearchRequest', 'pageToken', { ...SUBJECTS, pageToken: 1 }],
  ['toSubjectSearchRequest', 'limit', { ...SUBJECTS, limit: -1 }],
  ['toResourceSearchRequest', 'subject', { ...RESOURCES, subject: 1 }],
  ['toResourceSearchRequest', 'resourceType', { ...RESOURCES, resourceType: 1 }],
  ['fromSubjectSearchRequest', 'subject', { ...PLAIN, subject: 1 }],
  ['fromSubjectSearchRequest', 'subject.type', { ...PLAIN, subject: { type: '' } }],
  ['fromSubjectSearchRequest', 'page', { ...PLAIN, page: 1 }],
  ['fromSubjectSearchRequest', 'page.token', { ...PLAIN, page: { token: 1 } }],
  ['fromSubjectSearchRequest', 'page.limit', { ...PLAIN, page: { limit: -1 } }],
  ['toSearchResponse', 'results', { results: 1 }],
  ['toSearchResponse', 'nextToken', { results: [], nextToken: 1 }],
  ['fromSubjectSearchResponse', 'error', { results: [], error: 'down' }],
  ['fromSubjectSearchResponse', 'context', { results: [], context: 1 }],
  ['fromSubjectSearchResponse', 'page', { results: [], page: 1 }],
])('%s names the place %s', (name, path, input) => {
  expect(refusedPaths(() => api[name](input))).toEqual([path]);
});

test.each<[string, () => unknown]>([
  ['queries: expected at least one query, got none', () => authzen.toBatchRequest([])],
  ['queries: expected at most 1000 items, got 1001', () => authzen.toBatchRequest(Array(1001).fill(query()))],
  [
    'decisions: expected one for each query (1), got 0',
    () => authzen.toBatchResponse([], authzen.fromBatchRequest(PLAIN)),
  ],
  [
    'resource.properties.iam.tenant: expected one of the keys organization, application, relation, got "tenant"',
    () => authzen.fromEvaluationRequest(ours('resource', { tenant: 'a' })),
  ],
  [
    'context.obligations: expected no obligations on a page of results, got some',
    () => authzen.fromSubjectSearchResponse({ results: [], context: { obligations: OBLIGATIONS } }),
  ],
  [
    'properties.action: expected no action properties in a search for actions, got some',
    () => authzen.toActionSearchRequest({ subject: ada, resource: order, properties: { action: { a: 1 } } }),
  ],
])('%s', (message, run) => {
  expect(refusal(run).message).toBe(message);
});

test('a batch that its first answer cuts needs no more decisions', () => {
  const options = { evaluations_semantic: 'deny_on_first_deny' };
  const batch = authzen.fromBatchRequest({ evaluations: [PLAIN, PLAIN], options });
  expect(authzen.toBatchResponse([Decision.deny()], batch)).toEqual({ evaluations: [{ decision: false }] });
});
